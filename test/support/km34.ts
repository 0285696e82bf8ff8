// The KM34 image on the model of the chip, behind the real client, in simulated time.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import type { ModelledMeter } from '../../firmware/boards/km34-model/modelled-meter.ts';
import { Meter } from '../../protocol/meter/meter.ts';
import { FACTORY_PASSWORD, type Port } from '../../protocol/meter/schema/core.ts';
import { Target } from '../../protocol/target/target.ts';
import type { Line, LineListener } from '../../protocol/wire/line.ts';
import { buildKm34Image } from '../../scripts/firmware/km34-model.ts';
import { releasedFolder } from './released.ts';
import { SimulatedClock } from './simulated-clock.ts';

const SLOWEST_ERASE_S = 0.114;

let image: Promise<Uint8Array> | undefined;

export const km34Image = () => (image ??= buildKm34Image());

export function releasedKm34Image() {
  const file = path.join(releasedFolder(), 'build/km34/phasebench.bin');
  if (!fs.existsSync(file)) {
    execFileSync(process.execPath, ['--import', 'tsx', 'scripts/km34.ts'], { cwd: releasedFolder() });
  }
  return fs.readFileSync(file);
}

/**
 * Wrap whatever waits for the meter in `run(…)`; `model.advance(seconds)` lets it run by itself. The host sees a reply
 * up to `stepMs` late.
 */
export async function connectToModel(model: ModelledMeter, stepMs = 1) {
  const clock = new SimulatedClock();
  const run = clock.run.bind(clock);
  const listeners = new Map<Port, LineListener>();

  function step() {
    clock.after(stepMs, step);
    model.advance(stepMs / 1000);
    for (const [port, listener] of listeners) {
      const bytes = model.wires.ports[port].receive();
      if (bytes.length > 0) listener.data(bytes);
    }
  }

  async function connect(port: Port) {
    const cable = model.wires.ports[port];
    const line: Line = {
      get settings() {
        return cable.settings;
      },
      listen: (listener) => void listeners.set(port, listener),
      write: async (bytes) => cable.send(bytes),
      close: async () => void listeners.delete(port),
    };
    return (await run(Meter.open(await run(Target.open(line, clock)))))!;
  }

  step();
  const meter = await connect('rs485');
  return {
    model,
    meter,
    clock,
    run,
    connect,
    /** The model's time, as the time of day of a computer that is right. */
    wallMs: () => Date.UTC(2026, 1, 28, 23, 59, 50) + 1000 * model.time.nowS,
    unlock: () => run(meter.unlock(FACTORY_PASSWORD)),
    readings: () => run(meter.read('readings')),
    /** Oldest first. */
    events: async () => (await run(meter.readEvents())).reverse(),
  };
}

export type ModelRig = Awaited<ReturnType<typeof connectToModel>>;

/** With the slowest erase. `besideEachSave` starts just before its save. */
export async function saveUntilErased(
  { model, meter }: ModelRig,
  { asEraseBegins = () => {}, besideEachSave = async () => {} } = {},
) {
  let hasErased = false;
  model.flashBehaviour.eraseS = SLOWEST_ERASE_S;
  model.flashBehaviour.onCommand = (kind) => {
    if (kind === 'erase' && !hasErased) asEraseBegins();
    hasErased ||= kind === 'erase';
  };
  for (let sleepDelay = 10; !hasErased; sleepDelay++) {
    await meter.parameters.apply({ sleepDelay });
    await Promise.all([besideEachSave(), meter.save()]);
  }
}
