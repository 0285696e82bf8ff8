import type { SimModule } from '../../sim/module.ts';
import type { Chip } from '../chip.ts';
import type { Character, Uart } from '../peripherals/uart.ts';
import type { Time, Timer } from '../time.ts';

export interface SlotWiring {
  slot: number;
  uart: number;
  pins: { supply: string; reset: string; io: string; clock: string };
  /** The clock pin's function, and its output of the crossbar. */
  clock: { signal: string; output: number };
}

/** As board_card_contacts_t. */
const CONTACTS = { off: 0, inReset: 1, running: 2 };
const DAMAGED = 0x100;
const SHORTEST_CHARACTER_BITS = 11;
const REPETITION_BITS = 13;

/** The contacts between a UART and one of the simulator's cards. */
export class CardSlot {
  /** Noise: so many of the next characters reach the card, or the reader, with a wrong parity. */
  damageToCard = 0;
  damageToReader = 0;
  /** Repetitions too. */
  charactersFromReader = 0;
  /** By the card or by the reader. Each asks for a repetition. */
  errorsSignalled = 0;
  private contacts = CONTACTS.off;
  private refusedByte?: number;
  private freeS = 0;
  private readonly timer: Timer;

  constructor(
    private readonly time: Time,
    private readonly parts: SimModule,
    private readonly chip: () => Chip | undefined,
    readonly wiring: SlotWiring,
  ) {
    this.timer = time.timer(() => this.speak());
  }

  followPins(): void {
    const chip = this.chip();
    const { supply, reset } = this.wiring.pins;
    const isSupplied = chip?.pins.driven(supply) === true;
    const isReleased = chip?.pins.driven(reset) === true;
    const isClocked = this.clockHz > 0;
    const isInOrder = isSupplied >= isClocked && isClocked >= isReleased;
    chip?.rules.check(isInOrder, 'cardContacts', `the contacts of slot ${this.wiring.slot} changed`);
    const contacts = isReleased ? CONTACTS.running : isClocked ? CONTACTS.inReset : CONTACTS.off;
    if (contacts === this.contacts) return;
    this.contacts = contacts;
    this.refusedByte = undefined;
    this.call('contacts', contacts);
    this.awaitCard();
  }

  /** Gives true if the card signals an error. */
  characterBegins({ byte }: Character): boolean {
    if (this.contacts !== CONTACTS.running || !this.uart) return false;
    this.charactersFromReader++;
    if (this.damageToCard > 0) {
      this.damageToCard--;
      this.errorsSignalled++;
      return true;
    }
    this.tellLine(this.uart);
    this.call('tell', byte);
    this.awaitCard();
    return false;
  }

  /** On one wire, a receiver that is on hears its own transmitter. */
  characterEnds(character: Character): void {
    this.uart?.hear(character);
  }

  private get uart(): Uart | undefined {
    const chip = this.chip();
    const { pins, uart: index } = this.wiring;
    const uart = chip?.uarts[index];
    return uart?.isSingleWire && chip?.pins.carries(pins.io, `UART${index}_TX`) ? uart : undefined;
  }

  private get clockHz(): number {
    const chip = this.chip();
    const { pins, clock } = this.wiring;
    return chip?.pins.carries(pins.clock, clock.signal) ? chip.crossbar.hertzAt(clock.output) : 0;
  }

  private call(name: string, ...args: (number | boolean)[]): number {
    this.parts.call('parts_set_time', this.time.nowS);
    return this.parts.call(`parts_card_${name}`, this.wiring.slot, ...args);
  }

  private tellLine(uart: Uart): void {
    this.call('line', Math.round(this.clockHz / uart.baudRate), uart.parity === 'odd');
  }

  private awaitCard(): void {
    const nextS = this.refusedByte === undefined ? this.call('next_s') : 0;
    this.timer.at(nextS < 0 ? Infinity : Math.max(nextS, this.freeS, this.time.nowS));
  }

  private speak(): void {
    const { uart } = this;
    // The card may have been pulled out since.
    if (!uart || (this.refusedByte === undefined && this.call('next_s') < 0)) return;
    this.tellLine(uart);
    const heard = this.refusedByte ?? this.call('listen');
    const isNoisy = this.damageToReader > 0;
    if (isNoisy) this.damageToReader--;
    const { baudRate, parity } = uart;
    const isRefused = uart.hear({ byte: heard & 0xff, baudRate, parity }, isNoisy || heard >= DAMAGED);
    if (isRefused) this.errorsSignalled++;
    this.refusedByte = isRefused ? heard : undefined;
    this.freeS = this.time.nowS + (isRefused ? REPETITION_BITS : SHORTEST_CHARACTER_BITS) / baudRate;
    this.awaitCard();
  }
}
