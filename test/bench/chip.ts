// The KM34 image on the model of the chip. These are the model's cycles, with assumed wait states: not silicon's.
import { buildArm, memoryUse } from '../../scripts/firmware/arm.ts';
import { BOOT_S, modelOf } from '../../scripts/firmware/km34-model.ts';
import { km34Image } from '../support/km34.ts';
import { INTERRUPT_LIMITS, measureInterrupts } from './chip/interrupts.ts';
import { measureLines } from './chip/lines.ts';
import type { Targets } from './run.ts';

export const targets: Targets = {
  portLinesRunShare: { atLeast: 0.95 },
  flashBytes: { atMost: 128 * 1024 },
  ramBytes: { atMost: 30 * 1024 },
  ...INTERRUPT_LIMITS,
  testRunsFailed: { atMost: 0 },
};

export async function measure() {
  const elf = await buildArm('km34');
  const model = await modelOf(await km34Image());
  model.advance(BOOT_S);
  return { ...(await measureInterrupts(model)), ...(await memoryUse(elf)), ...(await measureLines(elf)) };
}
