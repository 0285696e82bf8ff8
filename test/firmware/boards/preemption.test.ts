// See cortex-m/preemption.c for the method.
import { beforeAll, expect, test } from 'vitest';
import { buildArm } from '../../../scripts/firmware/arm.ts';
import { countingInstructions, runHarness } from '../../support/qemu.ts';

const FIRMWARE_ACTIONS = ['settle', 'setScale', 'align', 'setOffsets', 'flush', 'release', 'read', 'restartRecorder'];
const ACTIONS = [...FIRMWARE_ACTIONS, 'readByBytes'];

let words: number[];

function verdict(action: string, { locks }: { locks: boolean }) {
  const index = 1 + 2 * (ACTIONS.indexOf(action) + (locks ? 0 : ACTIONS.length));
  return { strikes: words[index], torn: words[index + 1] > 0 };
}

beforeAll(async () => {
  const elf = await buildArm('qemu', {
    sources: ['test/firmware/boards/cortex-m/preemption.c'],
    wrap: ['meter_init', 'timer_interrupt', 'metering_interrupt', 'board_lock_sampling'],
  });
  words = await runHarness(elf, 1 + 4 * ACTIONS.length, countingInstructions(10));
});

test.each(FIRMWARE_ACTIONS)('an interrupt at any instruction of %s tears nothing', (action) => {
  const { strikes, torn } = verdict(action, { locks: true });
  expect(torn).toBe(false);
  expect(strikes).toBeGreaterThan(50);
});

test('the same strikes do tear data once the lock is taken out, or a word is read in bytes', () => {
  for (const action of ['settle', 'setOffsets', 'flush']) {
    expect(verdict(action, { locks: false }).torn, action).toBe(true);
  }
  expect(verdict('readByBytes', { locks: true }).torn).toBe(true);
});
