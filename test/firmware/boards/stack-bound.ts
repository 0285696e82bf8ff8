// The deepest that the KM34 image's stack can get, from its machine code. A run only shows the paths that it took.
import { armTool } from '../../../scripts/firmware/arm.ts';

/** Where a call through a pointer can lead: from source files like the first, to functions in files like the second. */
const POINTER_CALLS: [RegExp, RegExp][] = [
  [/link\/link_requests/, /remote\/remote\.c/],
  [/link\/link_codec/, /firmware\/link\//],
  [/metering\/sampler/, /link\/link_recorder/],
  [/remote\/commands/, /generated\/schema\.c/],
  [/meter\/storage\//, /meter\/storage\/|km34\/flash/],
  [/meter\/shell\//, /meter\/shell\//],
];

/** Each priority can interrupt the one before it. */
const INTERRUPTS = ['metering_interrupt', 'uarts_interrupt', 'capture_interrupt'];
/** Eight registers, and a word to align them. */
const EXCEPTION_FRAME_BYTES = 36;

interface Routine {
  name: string;
  start: number;
  file: string;
  frameBytes: number;
  targets: number[];
  callsPointer: boolean;
}

async function readRoutines(elf: string): Promise<Routine[]> {
  const symbols = (await armTool('nm', ['--line-numbers', elf])).matchAll(/^(\w+) t \S+\t(\S+)$/gim);
  const files = new Map(Array.from(symbols, ([, address, file]) => [parseInt(address, 16), file]));
  const code = await armTool('objdump', ['--disassemble', '--no-show-raw-insn', elf]);
  return Array.from(code.matchAll(/^(\w{8}) <(.+)>:\n((?:.+\n)*)/gm), ([, address, name, body]) => {
    if (/\tadd\tsp, r/.test(body)) throw new Error(`${name} has more than 508 bytes of locals.`);
    const pushed = Array.from(body.matchAll(/\tpush\t\{(.*)\}/g), ([, list]) => 4 * list.split(',').length);
    const reserved = Array.from(body.matchAll(/\tsub\tsp, #(\d+)/g), ([, bytes]) => Number(bytes));
    const branches = Array.from(body.matchAll(/\tb[\w.]*\t([\da-f]+) </g), ([, target]) => parseInt(target, 16));
    // Calls to and from RAM are too far for a branch, and take their target from a literal.
    const farCalls = Array.from(body.matchAll(/\.word\t0x(1ff\w{5})/g), ([, word]) => parseInt(word, 16) - 1);
    const start = parseInt(address, 16);
    return {
      name,
      start,
      file: files.get(start) ?? '',
      frameBytes: [...pushed, ...reserved].reduce((sum, bytes) => sum + bytes, 0),
      targets: [...branches, ...farCalls.filter((target) => files.has(target))],
      callsPointer: /\tblx\t/.test(body),
    };
  });
}

export async function stackBound(elf: string) {
  const routines = await readRoutines(elf);
  const dump = await armTool('objdump', ['--full-contents', '--section=.text', '--section=.data', elf]);
  const words = new Set(dump.match(/(?<= )[\da-f]{8}(?= )/g)!.map((hex) => Buffer.from(hex, 'hex').readUInt32LE()));
  const pointedAt = routines.filter(({ start }) => words.has(start + 1));

  function calleesOf(routine: Routine) {
    const callees = routine.targets.map((target) => routines.findLast(({ start }) => start <= target)!);
    if (routine.callsPointer && !routine.file.includes('/boards/')) {
      const rule = POINTER_CALLS.find(([from]) => from.test(routine.file));
      if (!rule) throw new Error(`Add the pointer call in ${routine.name} (${routine.file}) to POINTER_CALLS.`);
      callees.push(...pointedAt.filter(({ file }) => rule[1].test(file)));
    }
    return new Set(callees.filter((callee) => callee !== routine));
  }

  const known = new Map<Routine, Routine[]>();
  const bytesOf = (path: Routine[]) => path.reduce((sum, { frameBytes }) => sum + frameBytes, 0);
  function deepestFrom(routine: Routine, callers: Routine[] = []): Routine[] {
    if (callers.includes(routine)) throw new Error(`Recursion: ${[...callers, routine].map(({ name }) => name)}`);
    if (!known.has(routine)) {
      const paths = [...calleesOf(routine)].map((callee) => deepestFrom(callee, [...callers, routine]));
      known.set(routine, [routine, ...(paths.sort((a, b) => bytesOf(b) - bytesOf(a))[0] ?? [])]);
    }
    return known.get(routine)!;
  }

  const path = ['reset_handler', ...INTERRUPTS].flatMap((root) =>
    deepestFrom(routines.find(({ name }) => name === root)!),
  );
  return {
    bytes: bytesOf(path) + INTERRUPTS.length * EXCEPTION_FRAME_BYTES,
    path: path.map(({ name, frameBytes }) => `${name} ${frameBytes}`).join(', '),
  };
}
