// The Cortex-M0+ is rp2040js's. This gives it the KM34's memory map and timing, and a clock.
import { RP2040 } from 'rp2040js';
import type { Chip } from './chip.ts';
import type { Width } from './registers.ts';
import { hex } from './rules.ts';

export const FLASH_BYTES = 256 * 1024;
export const RAM_START = 0x1fffe000;
export const RAM_BYTES = 32 * 1024;
const PERIPHERALS_START = 0x40000000;
const CORE_REGISTERS_START = 0xe0000000;

export const FIRST_IRQ = 16;
export const EXCEPTION_COUNT = FIRST_IRQ + 32;

/** Arm gives the first. The second is eight loads and a refill of the pipeline. Nothing is saved by tail-chaining. */
const ENTRY_CYCLES = 15;
const RETURN_CYCLES = 11;
/** Assumed for each access through the peripheral bridge. */
const BRIDGE_BUS_CLOCKS = 2;

type Core = RP2040['core'];

// The package exports the class only inside its own chip.
const CortexM0Core = new RP2040().core.constructor as new (host: unknown) => Core;

export class Memory {
  readonly bytes: Uint8Array;
  readonly halves: Uint16Array;
  readonly words: Uint32Array;
  /** One for each halfword that has been fetched. */
  readonly fetched: Uint8Array;

  constructor(size: number) {
    this.bytes = new Uint8Array(size);
    this.halves = new Uint16Array(this.bytes.buffer);
    this.words = new Uint32Array(this.bytes.buffer);
    this.fetched = new Uint8Array(size / 2);
  }
}

export class Processor extends CortexM0Core {
  /** Set by the flash controller while a command runs. */
  flashIsBusy = false;
  private readonly flash: Memory;
  private readonly ram: Memory;
  private cycleS = 1;
  /** Core clocks in each bus clock, which is also the flash's. */
  private busDivider = 1;
  private lastFlashWord = 0;
  /** `cycles` counts from the last `catchUp()`, up to this. */
  private cycleLimit = 0;
  private endS = 0;
  /** The exception, or 0 for the main loop, that the cycles are booked to. */
  private payer = 0;

  constructor(private readonly chip: Chip) {
    const undefinedInstruction = (): never => chip.rules.stop('instruction', 'an instruction could not be run');
    super({ onBreak: undefinedInstruction, logger: { warn: undefinedInstruction, info: () => {} } });
    this.flash = chip.lasting.flash;
    this.ram = chip.lasting.ram;
  }

  get flashWaitStates(): number {
    return this.busDivider - 1;
  }

  override reset(): void {
    this.SP = this.readUint32(0);
    this.PC = this.readUint32(4) & ~1;
  }

  setClock(coreHz: number, busDivider: number): void {
    this.cycleS = 1 / coreHz;
    this.busDivider = busDivider;
  }

  /** Returns at that time, or earlier at a timer, the end of an interrupt or a WFI. */
  runUntil(endS: number): void {
    this.endS = endS;
    this.plan();
    while (this.cycles < this.cycleLimit && !this.waiting) this.executeInstruction();
    this.catchUp();
    this.payer = this.IPSR;
  }

  /** Ends `runUntil()` after this instruction. */
  pause(): void {
    this.endS = this.cycleLimit = 0;
  }

  private catchUp(): void {
    this.chip.time.nowS += this.cycles * this.cycleS;
    this.chip.lasting.trace.addCycles(this.payer, this.cycles);
    this.cycles = 0;
  }

  private plan(): void {
    const { nowS, nextS } = this.chip.time;
    this.cycleLimit = Math.min(Math.ceil((Math.min(nextS, this.endS) - nowS) / this.cycleS), 1e6) | 0;
  }

  override exceptionEntry(exception: number): void {
    this.catchUp();
    this.plan();
    this.payer = exception;
    this.cycles = ENTRY_CYCLES;
    super.exceptionEntry(exception);
    if ((this.PC & 1) === 0) this.chip.rules.stop('instruction', `exception ${exception} has no handler`);
    this.PC &= ~1;
    this.chip.interrupts.entered(exception, this.chip.time.nowS + ENTRY_CYCLES * this.cycleS);
  }

  override exceptionReturn(code: number): void {
    const exception = this.IPSR;
    super.exceptionReturn(code);
    this.cycles += RETURN_CYCLES;
    this.chip.interrupts.left(exception, this.chip.time.nowS + this.cycles * this.cycleS);
    this.pause();
  }

  /** The core takes any count, though its type names only the RP2040's. */
  override cyclesIO(address: number): 1 {
    const isBridged = address >= PERIPHERALS_START && address < CORE_REGISTERS_START;
    return (isBridged ? BRIDGE_BUS_CLOCKS * this.busDivider : 1) as 1;
  }

  /** The flash has no cache here. It waits at every word but the one after the last, which it has prefetched. */
  private touchFlash(address: number): void {
    if (this.flashIsBusy) this.chip.rules.stop('flashBusy', `${hex(address)} was read`);
    const word = address >>> 2;
    if ((word - this.lastFlashWord) >>> 0 > 1) this.cycles += this.busDivider - 1;
    this.lastFlashWord = word;
  }

  private readRegister(address: number, width: Width): number {
    if (address >>> 0 < PERIPHERALS_START || address & (width - 1)) {
      this.chip.rules.stop('address', `${8 * width} bits were read at ${hex(address)}`);
    }
    this.catchUp();
    const value = this.chip.registers.read(address, width);
    this.plan();
    return value;
  }

  private writeRegister(address: number, width: Width, value: number): void {
    if (address >>> 0 < PERIPHERALS_START || address & (width - 1)) {
      this.chip.rules.stop('address', `${8 * width} bits were written at ${hex(address)}`);
    }
    this.catchUp();
    this.chip.registers.write(address, width, value);
    this.plan();
  }

  // Each mask lets through only an aligned offset inside its memory, whose size is a power of two.

  override readUint32(address: number): number {
    const offset = (address - RAM_START) | 0;
    if ((offset & ~(RAM_BYTES - 4)) === 0) return this.ram.words[offset >> 2] as number;
    if ((address & ~(FLASH_BYTES - 4)) !== 0) return this.readRegister(address, 4);
    this.touchFlash(address);
    return this.flash.words[address >> 2] as number;
  }

  /** The core counts no cycle for the LR of a PUSH or the PC of a POP, so that is added as they are fetched. */
  override readUint16(address: number): number {
    const half = this.readHalf(address);
    if ((half & 0xf700) === 0xb500 && address === (this.PC & ~1)) this.cycles++;
    return half;
  }

  private readHalf(address: number): number {
    if ((address & ~(FLASH_BYTES - 2)) === 0) {
      this.touchFlash(address);
      this.flash.fetched[address >> 1] = 1;
      return this.flash.halves[address >> 1] as number;
    }
    const offset = (address - RAM_START) | 0;
    if ((offset & ~(RAM_BYTES - 2)) !== 0) return this.readRegister(address, 2);
    this.ram.fetched[offset >> 1] = 1;
    return this.ram.halves[offset >> 1] as number;
  }

  override readUint8(address: number): number {
    const offset = (address - RAM_START) | 0;
    if ((offset & ~(RAM_BYTES - 1)) === 0) return this.ram.bytes[offset] as number;
    if ((address & ~(FLASH_BYTES - 1)) !== 0) return this.readRegister(address, 1);
    this.touchFlash(address);
    return this.flash.bytes[address | 0] as number;
  }

  override writeUint32(address: number, value: number): void {
    const offset = (address - RAM_START) | 0;
    if ((offset & ~(RAM_BYTES - 4)) === 0) this.ram.words[offset >> 2] = value;
    else this.writeRegister(address, 4, value >>> 0);
  }

  override writeUint16(address: number, value: number): void {
    const offset = (address - RAM_START) | 0;
    if ((offset & ~(RAM_BYTES - 2)) === 0) this.ram.halves[offset >> 1] = value;
    else this.writeRegister(address, 2, value & 0xffff);
  }

  override writeUint8(address: number, value: number): void {
    const offset = (address - RAM_START) | 0;
    if ((offset & ~(RAM_BYTES - 1)) === 0) this.ram.bytes[offset] = value;
    else this.writeRegister(address, 1, value & 0xff);
  }
}
