// The most that two hosts and two cards can ask of the modelled KM34 at once.
import { fromHex } from '../../../protocol/bytes.ts';
import { hasCode } from '../../../protocol/errors.ts';
import { exchangeApdu } from '../../../protocol/meter/card/exchange.ts';
import type { Meter } from '../../../protocol/meter/meter.ts';
import { LINE_SWITCH_PAUSE_MS } from '../../../protocol/meter/parameters.ts';
import { FACTORY_PASSWORD } from '../../../protocol/meter/schema/core.ts';
import type { ModelRig } from '../../support/km34.ts';

/** Half a character at 115200 baud: no USB adapter answers so soon, but a host with a UART of its own can. */
export const HOST_STEP_MS = 0.05;

const LONG_BYTES = 240;
const UNLISTED_ADDRESS = 0x20;

/** Each is asked again as soon as it is answered. */
export type Traffic = (() => Promise<unknown>)[];

/** Both ports at their fastest, both cards powered, the most crossings, and the most pulses from the two outputs. */
export async function prepareLoad({ model, meter, run, connect, clock }: ModelRig) {
  model.source.set({ voltage: 264, current: 120, angleDeg: 225, frequencyHz: 65 });
  model.card.insert('card', 't0');
  model.card.insert('module', 't1');
  await run(meter.run('resetCard', { cardSlot: 'module' }));
  await run(
    meter.parameters.apply({ rs485BaudRate: 115200, irBaudRate: 115200, irParity: 'none', pulseConstant: 20000 }),
  );
  model.advance(LINE_SWITCH_PAUSE_MS / 1000);
  const infrared = await connect('ir');
  for (const each of [meter, infrared]) await run(each.run('confirmLine'));
  await run(infrared.unlock(FACTORY_PASSWORD));
  const card = (hex: string) => () => exchangeApdu(meter, 'card', fromHex(hex), clock);
  for (const selectThenPin of ['00A4000C020002', '002000000431323334']) await run(card(selectThenPin)());

  const { baseAddress, stagedOffset, parameterBytes } = meter.directory;
  const lastParameters = baseAddress + stagedOffset + parameterBytes - LONG_BYTES;
  const asTheyAre = await run(meter.target.read(lastParameters, LONG_BYTES));
  const shortest = (host: Meter) => () => host.target.dialect.commandStatus();
  // The search of the tables holds up the main loop, so the interrupt has to move the other port's bytes.
  const refused = (host: Meter) => () =>
    host.target.read(UNLISTED_ADDRESS, LONG_BYTES).catch((error: unknown) => {
      if (!hasCode(error, 'denied')) throw error;
    });
  return {
    polling: [() => meter.read('readings'), () => infrared.read('readings'), card('00B0000000')],
    shortestRequests: [shortest(meter), shortest(infrared)],
    longReads: [refused(meter), () => infrared.target.read(lastParameters, LONG_BYTES)],
    longWrites: [refused(meter), () => infrared.target.write(lastParameters, asTheyAre)],
    cardWrites: [card(`00D60000FF${'55'.repeat(255)}`), refused(meter), refused(infrared)],
  } satisfies Record<string, Traffic>;
}

export async function whileBusy<Result>({ run }: ModelRig, traffic: Traffic, work: () => Promise<Result>) {
  let isDone = false;
  async function repeat(ask: () => Promise<unknown>) {
    while (!isDone) await ask();
  }
  const [result] = await run(Promise.all([work().finally(() => (isDone = true)), ...traffic.map(repeat)]));
  return result;
}
