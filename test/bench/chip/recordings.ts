// Set-ups of the recorder on the modelled KM34. The console never asks for the dear ones; the link allows them.
import { uleb } from '../../../protocol/bytes.ts';
import { V4 } from '../../../protocol/wire/commands.ts';
import type { Version4 } from '../../../protocol/wire/version4.ts';
import { addressesOf, buildArm } from '../../../scripts/firmware/arm.ts';
import type { ModelRig } from '../../support/km34.ts';

const RECORDER_VARIABLES = 10;
/** A float trigger on a rising edge, whose threshold is another variable. Neither changes, so it never fires. */
const FLOAT_TRIGGER = 0x03 | 0x10 | 0x80;
const TRIGGER_ONLY = 0x04;
const THRESHOLD_PLACE = 16;

const ODD_DOUBLES = {
  size: 8,
  /** Another size here moves the rest to odd places in the ring. */
  firstSize: 8,
  valueMisalignment: 1,
  thresholdMisalignment: 1,
  value: -2,
  threshold: -1,
  restOnlyTrigger: false,
};

export type Recording = typeof ODD_DOUBLES;

/** One for each way through the recorder's interrupt. */
export const TRIGGERED_RECORDINGS: Recording[] = [
  {},
  { value: -1 },
  { value: -0, threshold: 0 },
  { value: 1, threshold: 1 },
  { value: 1, threshold: 2 },
  { valueMisalignment: 2 },
  { thresholdMisalignment: 2 },
  { valueMisalignment: 0, thresholdMisalignment: 0 },
  { firstSize: 1 },
  { size: 4, firstSize: 4 },
  { restOnlyTrigger: true },
].map((change) => ({ ...ODD_DOUBLES, ...change }));

/** Puts the two values into the staged parameters, which are all that the link can write. */
export async function stageValues({ meter }: ModelRig, recording: Recording) {
  const address = meter.directory.baseAddress + meter.directory.stagedOffset;
  const bytes = new DataView(new ArrayBuffer(2 * THRESHOLD_PLACE));
  const set = (recording.size === 8 ? bytes.setFloat64 : bytes.setFloat32).bind(bytes);
  set(recording.valueMisalignment, recording.value, true);
  set(THRESHOLD_PLACE + recording.thresholdMisalignment, recording.threshold, true);
  await meter.target.write(address, new Uint8Array(bytes.buffer));
  return address;
}

export function startTriggeredRecording({ meter }: ModelRig, recording: Recording, address: number) {
  const value = uleb(address + recording.valueMisalignment);
  const threshold = uleb(address + THRESHOLD_PLACE + recording.thresholdMisalignment);
  const variables = Array.from({ length: RECORDER_VARIABLES }, (_, index) => {
    const trigger = FLOAT_TRIGGER | (index > 0 && recording.restOnlyTrigger ? TRIGGER_ONLY : 0);
    return [2, index, ...value, index === 0 ? recording.firstSize : recording.size, trigger, ...threshold] as const;
  });
  const operations = [[1, RECORDER_VARIABLES, 0, 0, 0], ...variables, [3]] as const;
  return (meter.target.dialect as Version4).operate(V4.setRecorder, 0, operations);
}

/** All 30 conversions of each sample, as the console's Recorder takes them, but waiting for a trigger. */
export async function startWaveformRecording({ meter, run }: ModelRig) {
  const first = (await addressesOf(await buildArm('km34')))('meter_waveform');
  const variables = [8, 8, 8, 8, 8, 8, 8, 4].map((size, index) => ({ address: first + 8 * index, size }));
  const trigger = { ...variables[7], kind: 'signed', edge: 'rising', threshold: 2n ** 31n - 1n } as const;
  await run(meter.target.dialect.recorder.start({ variables, points: 120, pretriggerPoints: 0, divider: 0, trigger }));
}
