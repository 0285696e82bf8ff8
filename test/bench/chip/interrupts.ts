import type { ModelledMeter } from '../../../firmware/boards/km34-model/modelled-meter.ts';
import { IRQ } from '../../../firmware/boards/km34-model/peripherals/interrupts.ts';
import { FIRST_IRQ } from '../../../firmware/boards/km34-model/processor.ts';
import { sleep } from '../../../protocol/clock.ts';
import { connectToModel, saveUntilErased, type ModelRig } from '../../support/km34.ts';
import { HOST_STEP_MS, prepareLoad, whileBusy } from './load.ts';
import { stageValues, startTriggeredRecording, startWaveformRecording, TRIGGERED_RECORDINGS } from './recordings.ts';

const [CAPTURE, UARTS, METERING] = [IRQ.afe0 + 2, IRQ.uarts, IRQ.arithmeticUnit].map((irq) => FIRST_IRQ + irq);
/** Each holds one end of a metering window. */
const WINDOW_MS = 200;

export const INTERRUPT_LIMITS = {
  interruptCyclesPerSecond: { atMost: 4_800_000 },
  // The meter shows tenths of a per cent.
  worstCpuLoadErrorPoints: { atMost: 0.1 },
  // Until the next voltage conversion; two characters at 115200 baud; the length of the sample queue.
  worstCaptureResponseUs: { atMost: 33 },
  worstUartResponseUs: { atMost: 173 },
  worstMeteringLatencyUs: { atMost: 15_000 },
  losses: { atMost: 0 },
};

/** Over the same second, which the meter marks by publishing its health. */
async function countSecond({ model, meter, clock }: ModelRig) {
  async function nextReport() {
    const { sequence } = await meter.read('health');
    for (;;) {
      const health = await meter.read('health');
      if (health.sequence !== sequence) return { ...health, atS: model.time.nowS, cycles: model.trace.interruptCycles };
    }
  }
  const first = await nextReport();
  await sleep(clock, 800);
  const second = await nextReport();
  const cycles = Math.round((second.cycles - first.cycles) / (second.atS - first.atS));
  return { cycles, countedPercent: (100 * cycles) / model.chip.clocks.coreHz, meterPercent: second.cpuLoad };
}

async function countCycles({ model, clock }: ModelRig, durationMs: number) {
  const [beganS, before] = [model.time.nowS, model.trace.interruptCycles];
  await sleep(clock, durationMs);
  return Math.round((model.trace.interruptCycles - before) / (model.time.nowS - beganS));
}

async function dearestOf<Choice>(choices: Choice[], cyclesOf: (choice: Choice) => Promise<number>) {
  const counts: number[] = [];
  for (const choice of choices) counts.push(await cyclesOf(choice));
  const cycles = Math.max(...counts);
  return { choice: choices[counts.indexOf(cycles)], cycles };
}

async function checkRecorderRuns({ meter, run }: ModelRig) {
  if ((await run(meter.target.dialect.recorder.state())) !== 'running') throw new Error('The recorder did not run.');
}

/** The model must have booted. */
export async function measureInterrupts(model: ModelledMeter) {
  const rig = await connectToModel(model, HOST_STEP_MS);
  const { meter, run } = rig;
  const { trace } = model;
  await rig.unlock();
  const idle = await run(countSecond(rig));
  const traffics = await prepareLoad(rig);
  trace.clear();
  await startWaveformRecording(rig);
  const waveforms = await whileBusy(rig, traffics.polling, () => countSecond(rig));

  const { choice: recording } = await dearestOf(TRIGGERED_RECORDINGS, async (each) => {
    await run(startTriggeredRecording(rig, each, await run(stageValues(rig, each))));
    return run(countCycles(rig, WINDOW_MS));
  });
  await run(startTriggeredRecording(rig, recording, await run(stageValues(rig, recording))));
  const dearest = await dearestOf(Object.values(traffics), (each) =>
    whileBusy(rig, each, () => countCycles(rig, 1000)),
  );
  const heaviest = await whileBusy(rig, dearest.choice, () => countSecond(rig));
  await checkRecorderRuns(rig);

  // Saving changes the staged values, so these come from a block that stays as it is.
  await run(startTriggeredRecording(rig, recording, meter.directory.baseAddress));
  await whileBusy(rig, traffics.polling, () => saveUntilErased(rig));
  await checkRecorderRuns(rig);
  const losses = (await rig.events()).filter(({ name }) => name === 'samplesLost');
  const errors = [idle, waveforms, heaviest].map((each) => Math.abs(each.meterPercent - each.countedPercent));
  return {
    interruptCyclesPerSecond: Math.max(dearest.cycles, heaviest.cycles),
    waveformInterruptCyclesPerSecond: waveforms.cycles,
    idleInterruptCyclesPerSecond: idle.cycles,
    flashWaitStates: model.chip.processor.flashWaitStates,
    countedCpuLoadPercent: heaviest.countedPercent,
    meterCpuLoadPercent: heaviest.meterPercent,
    worstCpuLoadErrorPoints: Math.max(...errors),
    worstCaptureLatencyUs: 1e6 * trace.worstLatencyS[CAPTURE],
    worstCaptureResponseUs: 1e6 * trace.worstResponseS[CAPTURE],
    captureDeadlineUs: 1e6 * trace.captureDeadlineS,
    worstUartResponseUs: 1e6 * trace.worstResponseS[UARTS],
    worstMeteringLatencyUs: 1e6 * trace.worstLatencyS[METERING],
    losses: trace.lostResults + trace.lostCharacters + losses.length,
  };
}
