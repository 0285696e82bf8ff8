import { expect, test } from 'vitest';
import { BOOT_S } from '../../../../scripts/firmware/km34-model.ts';
import { INTERRUPT_LIMITS, measureInterrupts } from '../../../bench/chip/interrupts.ts';
import { newModel } from './rig.ts';

test('at the heaviest load the interrupts keep to their cycles and deadlines, and the meter’s CPU load is the counted one', async () => {
  const model = await newModel();
  model.advance(BOOT_S);
  const figures = await measureInterrupts(model);
  expect(figures.countedCpuLoadPercent).toBeGreaterThan(5);
  for (const [key, { atMost }] of Object.entries(INTERRUPT_LIMITS))
    expect(figures[key], key).toBeLessThanOrEqual(atMost);
});
