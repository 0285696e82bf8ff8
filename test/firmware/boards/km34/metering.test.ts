// Converters, pulses and flash on the modelled KM34.
import { expect, test } from 'vitest';
import { FRONT_END } from '../../../../firmware/boards/km34-model/board/schematic.ts';
import { IRQ } from '../../../../firmware/boards/km34-model/peripherals/interrupts.ts';
import { saveUntilErased, type ModelRig } from '../../../support/km34.ts';
import { fired, trueValues } from '../../../support/loads.ts';
import { errorPercent, eventNames, openModel, underLoad } from './rig.ts';

const RAD = Math.PI / 180;

/** What a meter that has not been calibrated makes of 220 V and that current, in phase, through the board's parts. */
const rawWatts = (amperes: number) =>
  FRONT_END.reduce(
    (sum, part) => sum + 220 * amperes * part.voltageGain * part.currentGain * Math.cos(part.currentLeadDeg * RAD),
    0,
  );

async function calibrate({ model, meter, run }: ModelRig) {
  await run(meter.parameters.apply({ calibrationSettling: 0, calibrationIteration: 'none' }));
  const started = await run(meter.run('startCalibration'));
  while (['settling', 'measuring'].includes((await run(meter.read('calibration'))).calibrationState))
    model.advance(0.2);
  await run(meter.run('acceptCalibration', { run: started.run }));
}

test('it boots, and reads each input with the errors of the board and no others', async () => {
  const rig = await openModel({ angleDeg: 60, frequencyHz: 49.5 });
  const { model, meter, run } = rig;
  model.wires.celsius = 61;
  model.advance(2.5);
  const readings = await rig.readings();
  FRONT_END.forEach(({ voltageGain, currentGain, currentLeadDeg }, phase) => {
    expect(errorPercent(readings.voltage[phase], 220 * voltageGain)).toBeLessThan(0.02);
    expect(errorPercent(readings.current[phase], 5 * currentGain)).toBeLessThan(0.02);
    const angleDeg = Math.atan2(readings.reactivePower[phase], readings.activePower[phase]) / RAD;
    expect(Math.abs(angleDeg - (60 - currentLeadDeg))).toBeLessThan(0.02);
  });
  expect(readings.frequency).toBeCloseTo(49.5, 2);
  expect(readings.temperature).toBeCloseTo(61, 1);
  expect((await run(meter.read('metering'))).comparatorFrequency).toBeCloseTo(49.5, 1);
  expect(meter.identity.board).toBe('km34');
  expect(await run(meter.status())).toMatchObject({ warnings: ['factoryPassword', 'nothingStored'] });
  expect(await eventNames(rig)).toEqual(['powerUp']);
  expect(model.starts).toEqual(['powerOn']);
  expect(model.trace.lostResults).toBe(0);

  model.source.setPhase(0, { voltage: 0 });
  model.advance(1);
  expect(await run(meter.read('metering'))).toMatchObject({ comparatorFrequency: expect.closeTo(49.5, 1) });
});

test('once calibrated, it bills a dimmer fired at 90° to 0.2 %', async () => {
  const rig = await openModel({ angleDeg: 60 });
  await calibrate(rig);
  rig.model.advance(0.7);
  expect((await rig.readings()).voltageAngle).toEqual([0, expect.closeTo(120, 1), expect.closeTo(240, 1)]);
  const load = fired(90);
  for (const frequencyHz of [49.7, 50.3]) {
    rig.model.source.set({ shape: load.shape, current: load.amperes, angleDeg: 0, frequencyHz });
    rig.model.advance(0.5);
    const before = await rig.run(rig.meter.read('readingSums'));
    rig.model.advance(2);
    const after = await rig.run(rig.meter.read('readingSums'));
    for (const phase of [0, 1, 2]) {
      const watts =
        Number(after.activePower[phase] - before.activePower[phase]) / 1e6 / (after.windows - before.windows);
      expect(errorPercent(watts, trueValues(load).watts)).toBeLessThan(0.2);
    }
  }
  const { wattHours, hours } = await underLoad(rig, { current: 10, frequencyHz: 50 }, () => rig.model.advance(2));
  expect(errorPercent(wattHours, 3 * trueValues(load).watts * hours)).toBeLessThan(0.2);
});

test('an erase of 114 ms under load loses no sample, no energy and no byte', async () => {
  const rig = await openModel();
  const { model, meter, run } = rig;
  const { wattHours, hours } = await underLoad(rig, { current: 100 }, () => run(saveUntilErased(rig)));
  // One sample of these seconds would be 0.01 % or more.
  expect(hours * 3600).toBeLessThan(8);
  expect(errorPercent(wattHours, rawWatts(100) * hours)).toBeLessThan(0.005);
  expect((await run(meter.read('health'))).longestPass).toBeGreaterThanOrEqual(114);
  expect(await eventNames(rig)).not.toContain('samplesLost');
  expect(model.trace).toMatchObject({ lostResults: 0, lostCharacters: 0 });
});

test('the comparator’s frequency stays right while saves hold up the main loop for cycles on end', async () => {
  const { model, meter, run } = await openModel({ frequencyHz: 60 });
  model.advance(1);
  const frequenciesHz = new Set<number>();
  for (let sleepDelay = 10; sleepDelay < 40; sleepDelay++) {
    await run(meter.parameters.apply({ sleepDelay }));
    await run(meter.save());
    frequenciesHz.add(Math.round((await run(meter.read('metering'))).comparatorFrequency));
  }
  expect([...frequenciesHz]).toEqual([60]);
});

// Left on for a second round, it would lock the voltages' triggers. Metering is seldom that long, and seldom just then.
test('metering cannot hold up the main loop while the thermometer’s trigger is on', async () => {
  const { model } = await openModel();
  const [PDB_C1, THERMOMETER_TRIGGER] = [0x40036010, 0x8];
  const couldMeter = new Set<boolean>();
  for (const endS = model.time.nowS + 0.25; model.time.nowS < endS; model.advance(20e-6)) {
    const { registers, processor } = model.chip;
    if (registers.read(PDB_C1, 4) & THERMOMETER_TRIGGER)
      couldMeter.add((processor.enabledInterrupts & (1 << IRQ.arithmeticUnit)) !== 0);
  }
  expect([...couldMeter]).toEqual([false]);
});

test('an erase that cannot be suspended overflows the queue, and the loss is recorded', async () => {
  const rig = await openModel();
  rig.model.flashBehaviour.suspendS = Infinity;
  const { wattHours, hours } = await underLoad(rig, { current: 50 }, () => rig.run(saveUntilErased(rig)));
  const lost = (await rig.events()).filter(({ name }) => name === 'samplesLost');
  const unbilledMs = (hours - wattHours / rawWatts(50)) * 3.6e6;
  expect(unbilledMs).toBeGreaterThan(90);
  expect(lost).toMatchObject([{ detail: expect.closeTo(unbilledMs, -0.7) }]);
});

test.each([
  ['all three current converters stop', (rig) => rig.model.chip.afe.stall('restart')],
  ['the converter of phase B stops', (rig) => rig.model.chip.afe.stall('restart', [1])],
  ['a late read locks the voltage triggers', (rig) => rig.model.halt(0.001)],
])('when %s, it restarts them and records what it lost', async (_, stall) => {
  const rig = await openModel();
  const { wattHours, hours } = await underLoad(rig, { current: 50 }, () => {
    rig.model.advance(0.3);
    stall(rig);
    rig.model.advance(0.7);
  });
  const lost = (await rig.events()).filter(({ name }) => name === 'samplesLost');
  expect(lost).toHaveLength(1);
  expect(lost[0].detail).toBeLessThan(30);
  const unbilledMs = (hours - wattHours / rawWatts(50)) * 3.6e6;
  expect(Math.abs(unbilledMs - lost[0].detail)).toBeLessThan(3);
  expect(rig.model.starts).toEqual(['powerOn']);
});

test('converters that will not restart are recorded, and the watchdog brings them back', async () => {
  const rig = await openModel({ current: 50 });
  const { model } = rig;
  model.advance(0.5);
  model.chip.afe.stall('reset');
  model.advance(1.5);
  expect((await rig.readings()).valid).not.toContain('window');
  model.advance(6.8);
  expect(model.starts).toEqual(['powerOn', 'watchdog']);
  expect(errorPercent((await rig.readings()).totalActivePower, rawWatts(50))).toBeLessThan(0.1);
  expect(await eventNames(rig)).toEqual(expect.arrayContaining(['samplingStalled', 'watchdogReset']));
});
