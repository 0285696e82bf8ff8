// The four UARTs of the modelled KM34: two service ports and two cards.
import { expect, test } from 'vitest';
import { fromHex, toHex } from '../../../../protocol/bytes.ts';
import { exchangeApdu } from '../../../../protocol/meter/card/exchange.ts';
import { LINE_SWITCH_PAUSE_MS } from '../../../../protocol/meter/parameters.ts';
import { V4 } from '../../../../protocol/wire/commands.ts';
import { encodeRequest, START_BYTE } from '../../../../protocol/wire/frames.ts';
import { saveUntilErased } from '../../../support/km34.ts';
import { cardReader, openModel } from './rig.ts';

const SELECT_DATA = '00 A4 00 0C 02 00 02';
const VERIFY_PIN = '00 20 00 00 04 31 32 33 34';

test.each([
  ['card', 't0', 0],
  ['card', 't0Inverse', 0],
  ['card', 't1', 1],
  ['card', 't1Crc', 1],
  ['module', 't1', 1],
] as const)('the %s slot writes and reads 255 bytes of a %s card', async (slot, kind, protocol) => {
  const rig = await openModel();
  const { insert, send, status } = cardReader(rig, slot);
  expect(await insert(kind)).toEqual({ state: 'ready', fault: 'none', protocol });
  const longest = toHex([...Array(255).keys()], ' ');
  expect(await send(SELECT_DATA)).toBe('90 00');
  expect(await send(VERIFY_PIN)).toBe('90 00');
  expect(await send(`00 D6 00 00 FF ${longest}`)).toBe('90 00');
  expect(await send('00 B0 00 00 FF')).toBe(`${longest} 90 00`);
  expect(rig.model.card.violations(slot)).toBe(0);
  expect(rig.model.trace).toMatchObject({ lostResults: 0, lostCharacters: 0 });
  if (slot === 'module') return;
  rig.model.card.remove(slot);
  rig.model.advance(0.2);
  expect([(await status()).state, rig.model.chip.pins.driven('C0')]).toEqual(['empty', false]);
});

test.each(['damageToCard', 'damageToReader'] as const)('T=0 repeats three times and no more: %s', async (damage) => {
  const rig = await openModel();
  const { insert, send, status, contacts } = cardReader(rig);
  await insert('t0');
  contacts[damage] = 3;
  expect(await send(SELECT_DATA)).toBe('90 00');
  contacts[damage] = 1000;
  contacts.errorsSignalled = 0;
  await expect(send(SELECT_DATA)).rejects.toThrow();
  expect(contacts.errorsSignalled).toBe(4);
  expect(await status()).toMatchObject({ state: 'failed', fault: 'parity' });
  contacts[damage] = 0;
  await rig.run(rig.meter.run('resetCard', { cardSlot: 'card' }));
  rig.model.advance(0.4);
  expect(await send(SELECT_DATA)).toBe('90 00');
});

test('T=1 asks again for a block with a damaged character', async () => {
  const { insert, send, contacts } = cardReader(await openModel());
  await insert('t1');
  contacts.damageToReader = 1;
  expect(await send(SELECT_DATA)).toBe('90 00');
  expect(contacts.damageToReader).toBe(0);
});

test.each(['t0', 't1'] as const)(
  'a %s card’s long answer is whole, though an erase holds up the main loop',
  async (kind) => {
    const rig = await openModel();
    const { model, meter, run, clock } = rig;
    const { insert, send } = cardReader(rig);
    await insert(kind);
    const data = toHex([...Array(240).keys()], ' ');
    for (const command of [SELECT_DATA, VERIFY_PIN, `00 D6 00 00 F0 ${data}`]) await send(command);
    async function besideEachSave() {
      const answer = await exchangeApdu(meter, 'card', fromHex('00B00000F0'), clock);
      expect(toHex(answer, ' ')).toBe(`${data} 90 00`);
    }
    await run(saveUntilErased(rig, { besideEachSave }));
    expect(model.trace.lostCharacters).toBe(0);
  },
);

test('an inverse card is known by the parity of each character, while a save holds up the main loop', async () => {
  const rig = await openModel();
  const { model, meter, run } = rig;
  const { status, contacts } = cardReader(rig);
  const { activeChecksum } = await run(meter.read('status'));
  model.card.insert('card', 't0Inverse');
  while (!model.chip.pins.driven(contacts.wiring.pins.reset)) model.advance(1e-4);
  await run(meter.parameters.save(activeChecksum));
  model.advance(0.4);
  expect(await status()).toMatchObject({ state: 'ready', fault: 'none' });
});

test('a card that talks unasked until its queue is full does not spoil the next exchange', async () => {
  const rig = await openModel();
  const { insert, send } = cardReader(rig);
  await insert('t0');
  const uart = rig.model.chip.uarts[3];
  for (let count = 0; count < 300; count++) {
    uart.hear({ byte: 0x55, baudRate: uart.baudRate, parity: uart.parity });
    rig.model.advance(0.0003);
  }
  expect(await send(SELECT_DATA)).toBe('90 00');
});

test('bytes that outgrow a port’s queue during an erase are dropped, and the request before them is answered', async () => {
  const rig = await openModel();
  const { model, meter, connect, run } = rig;
  await run(meter.parameters.apply({ irBaudRate: 115200, irParity: 'none' }));
  model.advance(LINE_SWITCH_PAUSE_MS / 1000);
  const infrared = await connect('ir');
  await run(infrared.run('confirmLine'));
  await run(infrared.target.close());
  const port = model.wires.ports.ir;
  const request = encodeRequest(4, { command: V4.commandStatus, data: [], replyBytes: 1 });
  await run(saveUntilErased(rig, { asEraseBegins: () => port.send([...request, ...new Uint8Array(300)]) }));
  expect(port.receive()[0]).toBe(START_BYTE);
  expect(model.trace.lostCharacters).toBe(0);
});

test('infrared answers at 1200 baud with even parity, through its own reflection', async () => {
  const { model, connect, run, meter } = await openModel();
  model.wires.ports.ir.adapter = { baudRate: 1200, parity: 'even' };
  const infrared = await connect('ir');
  expect(infrared.identity).toEqual(meter.identity);
  expect(await run(infrared.status())).toMatchObject({ port: 'ir', unlockedPorts: ['rs485'] });
});

test('RS485 takes new settings, outlasts an adapter with the wrong ones, and frees the line within a bit', async () => {
  const { model, meter, run, readings } = await openModel();
  const port = model.wires.ports.rs485;
  await run(meter.parameters.apply({ rs485BaudRate: 115200, rs485Parity: 'odd' }));
  model.advance(LINE_SWITCH_PAUSE_MS / 1000);
  for (const adapter of [
    { baudRate: 38400, parity: 'none' },
    { baudRate: 115200, parity: 'even' },
  ] as const) {
    port.adapter = adapter;
    await expect(readings()).rejects.toThrow();
  }
  port.adapter = { baudRate: 115200, parity: 'odd' };
  await run(meter.run('confirmLine'));
  for (let reads = 0; reads < 20; reads++) expect((await readings()).frequency).toBe(50);
  expect(model.wires.worstReleaseS * 115200).toBeLessThan(1);
});
