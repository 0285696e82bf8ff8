// Builds the firmware for the Cortex-M boards with the GNU Arm toolchain. Both boards link the same object files.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import { ROOT } from '../files.ts';
import { cached } from './cache.ts';
import { COMMON_FLAGS, cSources, firmwareSources, withIncludes } from './sources.ts';

export type ArmBoard = 'km34' | 'qemu';

const CPU_FLAGS = ['-mcpu=cortex-m0plus', '-mthumb'];
const RECORDER_IN_RAM = '-DLINK_FAST_CODE=__attribute__((section(".ram_code"), long_call))';
const COMPILE_FLAGS = [
  ...COMMON_FLAGS,
  ...CPU_FLAGS,
  RECORDER_IN_RAM,
  '-g',
  '-ffunction-sections',
  '-fdata-sections',
  '-c',
];
const SHARED_FOLDER = 'firmware/boards/cortex-m';

/** What runs for every sample or byte is compiled for speed, and everything else for size. */
const HOT_SOURCES = /\/(metering\/\w+|link_recorder|sample_queue|km34\/(sampling|serial|service_ports))\.c$/;
/** Sums stay in the order written, and r8 to r11 unused: few instructions reach them, so they cost more than they save. */
const HOT_FLAGS = ['-O2', '-fno-tree-reassoc', '-ffixed-r8', '-ffixed-r9', '-ffixed-r10', '-ffixed-r11'];

/** Runs arm-none-eabi-NAME and returns what it prints. */
export async function armTool(name: string, args: string[]): Promise<string> {
  try {
    return (await promisify(execFile)(`arm-none-eabi-${name}`, args, { cwd: ROOT, maxBuffer: 2 ** 26 })).stdout;
  } catch (cause) {
    const { code, stderr } = cause as { code?: string; stderr?: string };
    throw new Error(
      code === 'ENOENT'
        ? `arm-none-eabi-${name} is not on the PATH. On Debian, install gcc-arm-none-eabi and libnewlib-arm-none-eabi.`
        : `arm-none-eabi-${name} failed:\n${stderr}`,
      { cause },
    );
  }
}

/** Returns the paths of the object files, in the order of their sources. */
export async function compileArm(sources: string[]): Promise<string[]> {
  const compiler = await armTool('gcc', ['--version']);
  const objects: string[] = [];
  const waiting = sources.entries();
  const compileWaiting = async (): Promise<void> => {
    for (const [index, source] of waiting) {
      const args = [...COMPILE_FLAGS, ...(HOT_SOURCES.test(source) ? HOT_FLAGS : ['-Os']), source];
      objects[index] = await cached([compiler, args, [...withIncludes(source)]], '.o', async (file) => {
        await armTool('gcc', [...args, `-ffile-prefix-map=${path.resolve(ROOT)}=.`, '-o', file]);
      });
    }
  };
  await Promise.all(Array.from({ length: os.availableParallelism() }, compileWaiting));
  return objects;
}

export interface ArmExtras {
  /** For tests and benchmarks: more sources, and the functions whose calls go to `__wrap_NAME` in them. */
  sources?: string[];
  wrap?: string[];
}

/** Returns the path of the up-to-date ELF file. */
export async function buildArm(board: ArmBoard, { sources = [], wrap = [] }: ArmExtras = {}): Promise<string> {
  const folder = `firmware/boards/${board}`;
  const objects = await compileArm([...firmwareSources(), ...cSources(SHARED_FOLDER), ...cSources(folder), ...sources]);
  const scripts = [`${folder}/${board}.ld`, `${SHARED_FOLDER}/sections.ld`];
  const flags = [
    ...CPU_FLAGS,
    '-nostartfiles',
    `-L${SHARED_FOLDER}`,
    `-T${scripts[0]}`,
    '-Wl,--gc-sections,--nmagic,--fatal-warnings',
    ...wrap.map((name) => `-Wl,--wrap=${name}`),
  ];
  const inputs = [
    flags,
    objects.map((file) => path.basename(file)),
    scripts.map((file) => fs.readFileSync(path.join(ROOT, file), 'utf8')),
  ];
  return cached(inputs, '.elf', async (file) => {
    await armTool('gcc', [...flags, ...objects, '-lm', '-o', file]);
  });
}

export interface Section {
  name: string;
  bytes: number;
  address: number;
  /** Where its contents are programmed, if it has any. */
  loadAddress?: number;
}

/** The sections that take memory on the chip. */
export async function sectionsOf(file: string): Promise<Section[]> {
  const rows = (await armTool('objdump', ['--section-headers', '--wide', file])).matchAll(
    /^ *\d+ (\S+) +(\w+) +(\w+) +(\w+) .*\bALLOC(, LOAD)?/gm,
  );
  return Array.from(rows, ([, name = '', bytes = '', address = '', loadAddress = '', loaded]) => ({
    name,
    bytes: parseInt(bytes, 16),
    address: parseInt(address, 16),
    loadAddress: loaded ? parseInt(loadAddress, 16) : undefined,
  }));
}

const RAM_START = 0x1fff0000;

/** Flash up to the last programmed byte, and RAM with the whole reserved stack. */
export async function memoryUse(elf: string): Promise<{ flashBytes: number; ramBytes: number }> {
  const sections = await sectionsOf(elf);
  const inRam = sections.filter(({ address }) => address >= RAM_START);
  return {
    flashBytes: Math.max(
      ...sections.map(({ loadAddress, bytes }) => (loadAddress === undefined ? 0 : loadAddress + bytes)),
    ),
    ramBytes:
      Math.max(...inRam.map(({ address, bytes }) => address + bytes)) -
      Math.min(...inRam.map(({ address }) => address)),
  };
}

/** The path of what is programmed from address 0. Gaps are filled as erased flash. */
export function binaryOf(elf: string): Promise<string> {
  return cached([createHash('sha256').update(fs.readFileSync(elf)).digest('hex')], '.bin', async (file) => {
    await armTool('objcopy', ['-O', 'binary', '--gap-fill=0xFF', elf, file]);
  });
}

/** Writes `STEM.elf`, `STEM.hex` and `STEM.bin`. */
export async function writeImages(elf: string, stem: string): Promise<void> {
  fs.mkdirSync(path.dirname(stem), { recursive: true });
  fs.copyFileSync(elf, `${stem}.elf`);
  await armTool('objcopy', ['-O', 'ihex', '--gap-fill=0xFF', elf, `${stem}.hex`]);
  fs.copyFileSync(await binaryOf(elf), `${stem}.bin`);
}

/** The address of every function and variable, by name. */
export async function addressesOf(elf: string): Promise<(name: string) => number> {
  const rows = (await armTool('nm', [elf])).matchAll(/^(\w+) \w (\S+)$/gm);
  const addresses = new Map(Array.from(rows, ([, address = '', name]) => [name, parseInt(address, 16)]));
  return (name) => {
    const address = addresses.get(name);
    if (address === undefined) throw new Error(`The image has no symbol ${name}.`);
    return address;
  };
}
