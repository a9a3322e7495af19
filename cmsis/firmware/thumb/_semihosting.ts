// The debugger's side of semihosting: a console that takes text, and the file
// that lists its extensions.
import { ExitError, hex, withCause } from "../../core/_faults.ts";
import { Fault } from "../../core/errors.ts";
import type { Region } from "../../core/memory/_region.ts";
import { __BKPT } from "../../intrinsics/hints.ts";
import type { Cpu } from "./_cpu.ts";

const SEMIHOSTING = 0xab;
const APPLICATION_EXIT = 0x20026;
const FAILED = -1;
const CONSOLE = 1;
const CONSOLE_NAME = ":tt";
const FEATURES_NAME = ":semihosting-features";
/** Its magic number, and the bits for SYS_EXIT_EXTENDED and a separate stderr. */
const FEATURES = [0x53, 0x48, 0x46, 0x42, 3];
/** Each opening of that file gets the next handle. */
const FIRST_FILE = 2;
const [READ_BINARY, CLOSED] = [1, -1];

const SYS = {
  OPEN: 0x01,
  CLOSE: 0x02,
  WRITEC: 0x03,
  WRITE0: 0x04,
  WRITE: 0x05,
  READ: 0x06,
  ISERROR: 0x08,
  ISTTY: 0x09,
  SEEK: 0x0a,
  FLEN: 0x0c,
  CLOCK: 0x10,
  TIME: 0x11,
  ERRNO: 0x13,
  HEAPINFO: 0x16,
  EXIT: 0x18,
  EXIT_EXTENDED: 0x20,
} as const;

function regionOf({ machine }: Cpu, address: number): Region {
  const region = machine.memory.regionAt(address >>> 0);
  if (region !== undefined) return region;
  throw new Fault(
    "Unpredictable",
    `semihosting is given ${hex(address)}, where there is no memory`,
    address >>> 0,
  );
}

/** As a debugger reads: with no step, and past the MPU. */
function peek(cpu: Cpu, address: number, size: number): number {
  return regionOf(cpu, address).read(address >>> 0, size);
}

function poke(cpu: Cpu, address: number, size: number, value: number): void {
  const region = regionOf(cpu, address);
  if (!region.readOnly) region.write(address >>> 0, size, value);
}

/** With no `length`, up to the first zero. */
function bytesAt(cpu: Cpu, address: number, length?: number): Uint8Array {
  const bytes: number[] = [];
  while (bytes.length !== length) {
    const byte = peek(cpu, address + bytes.length, 1);
    if (byte === 0 && length === undefined) break;
    bytes.push(byte);
  }
  return Uint8Array.from(bytes);
}

/** A search must not take an exit with an error for a pass. */
function exit({ machine }: Cpu, reason: number, status: number): number {
  const isError = reason !== APPLICATION_EXIT || status !== 0;
  if (isError && (machine.observer !== null || machine.processor!.hasGivenUp)) {
    throw new ExitError(
      `the code exits through semihosting with ${
        reason === APPLICATION_EXIT
          ? `the status ${status}`
          : `the error ${hex(reason)}`
      }`,
    );
  }
  machine.processor!.stop();
  return 0;
}

function open(cpu: Cpu, name: string, mode: number): number {
  if (name === CONSOLE_NAME) return CONSOLE;
  if (name !== FEATURES_NAME || mode > READ_BINARY) return FAILED;
  const positions = cpu.filePositions;
  const index = [...positions, CLOSED].indexOf(CLOSED);
  cpu.filePositions = positions.toSpliced(index, 1, 0);
  return FIRST_FILE + index;
}

/** Serves the operations on the features file. Undefined for any other. */
function serveFile(
  cpu: Cpu,
  operation: number,
  argument: (index: number) => number,
): number | undefined {
  const takesHandle = [SYS.CLOSE, SYS.READ, SYS.ISTTY, SYS.SEEK, SYS.FLEN].some(
    (it) => it === operation,
  );
  if (!takesHandle || cpu.filePositions.length === 0) return;
  const index = argument(0) - FIRST_FILE;
  const position = cpu.filePositions[index] ?? CLOSED;
  if (position === CLOSED) return;
  const moveTo = (to: number) =>
    cpu.filePositions = cpu.filePositions.with(index, to);
  if (operation === SYS.FLEN) return FEATURES.length;
  if (operation === SYS.CLOSE) moveTo(CLOSED);
  if (operation === SYS.SEEK) moveTo(argument(1));
  if (operation !== SYS.READ) return 0;
  const [buffer, wanted] = [argument(1), argument(2)];
  const bytes = FEATURES.slice(position, position + wanted);
  bytes.forEach((byte, i) => poke(cpu, buffer + i, 1, byte));
  moveTo(position + bytes.length);
  return wanted - bytes.length;
}

/** Only a chip says how long a cycle is. */
function centiseconds({ machine: { clock, chipFacts } }: Cpu): number {
  const hertz = chipFacts?.hertz;
  clock.usersReads++;
  return hertz ? Math.floor(100 * clock.now / hertz) : FAILED;
}

/** With zeros for the heap, the C library takes what its linker script says. */
function describeMemory(cpu: Cpu, block: number): void {
  const { start, end } = cpu.mainStack;
  [0, 0, end, start].forEach((word, i) => poke(cpu, block + 4 * i, 4, word));
}

/** Gives the result for r0. */
function serve(cpu: Cpu, output: (bytes: Uint8Array) => void): number {
  const [operation, block] = cpu.r;
  const argument = (index: number) => peek(cpu, block + 4 * index, 4) >>> 0;
  const result = serveFile(cpu, operation, argument);
  if (result !== undefined) return result;
  switch (operation) {
    case SYS.OPEN: {
      const length = Math.min(argument(2), FEATURES_NAME.length + 1);
      return open(
        cpu,
        String.fromCharCode(...bytesAt(cpu, argument(0), length)),
        argument(1),
      );
    }
    case SYS.ISERROR:
      return argument(0) >>> 31;
    case SYS.CLOCK:
      return centiseconds(cpu);
    case SYS.HEAPINFO:
      describeMemory(cpu, argument(0));
      return 0;
    case SYS.WRITEC:
    case SYS.WRITE0:
      output(bytesAt(cpu, block, operation === SYS.WRITEC ? 1 : undefined));
      return 0;
    case SYS.WRITE:
      if (argument(0) === FAILED >>> 0) return argument(2);
      output(bytesAt(cpu, argument(1), argument(2)));
      return 0;
    case SYS.READ:
      // No byte was read, which is the end of the input.
      return argument(2);
    case SYS.ISTTY:
      return 1;
    case SYS.EXIT:
      return exit(cpu, block, 0);
    case SYS.EXIT_EXTENDED:
      return exit(cpu, argument(0), argument(1) | 0);
    case SYS.CLOSE:
    case SYS.FLEN:
    case SYS.TIME:
    case SYS.ERRNO:
      return 0;
    default:
      return FAILED;
  }
}

export function breakpoint(cpu: Cpu, value: number): void {
  const { output, core } = cpu.machine;
  if (value !== SEMIHOSTING || (!output && core.onBreakpoint)) {
    return __BKPT(value);
  }
  if (output === undefined) {
    const problem =
      `__BKPT(${value}) with no debugger is a semihosting call; give load an onOutput`;
    throw withCause(new Fault("HardFault", problem), {
      status: 0,
      isBreakpoint: true,
    });
  }
  cpu.r[0] = serve(cpu, output);
}
