// The debugger's side of semihosting: a console that takes text, and no files.
import { ExitError, hex, withCause } from "../../core/_faults.ts";
import { Fault } from "../../core/errors.ts";
import { __BKPT } from "../../intrinsics/hints.ts";
import type { Cpu } from "./_cpu.ts";

const SEMIHOSTING = 0xab;
const APPLICATION_EXIT = 0x20026;
const FAILED = -1;
const CONSOLE = 1;
const CONSOLE_NAME = ":tt";

const SYS = {
  OPEN: 0x01,
  CLOSE: 0x02,
  WRITEC: 0x03,
  WRITE0: 0x04,
  WRITE: 0x05,
  READ: 0x06,
  ISTTY: 0x09,
  FLEN: 0x0c,
  CLOCK: 0x10,
  TIME: 0x11,
  ERRNO: 0x13,
  HEAPINFO: 0x16,
  EXIT: 0x18,
  EXIT_EXTENDED: 0x20,
} as const;

/** As a debugger reads: with no step, and past the MPU. */
function peek({ machine }: Cpu, address: number, size: number): number {
  const region = machine.memory.regionAt(address >>> 0);
  if (region !== undefined) return region.read(address >>> 0, size);
  throw new Fault(
    "Unpredictable",
    `semihosting is given ${hex(address)}, where there is no memory`,
    address >>> 0,
  );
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

/** Gives the result for r0. */
function serve(cpu: Cpu, output: (bytes: Uint8Array) => void): number {
  const [operation, block] = cpu.r;
  const argument = (index: number) => peek(cpu, block + 4 * index, 4) >>> 0;
  switch (operation) {
    case SYS.OPEN:
      return String.fromCharCode(
          ...bytesAt(cpu, argument(0), Math.min(argument(2), 4)),
        ) === CONSOLE_NAME
        ? CONSOLE
        : FAILED;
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
    case SYS.CLOCK:
    case SYS.TIME:
    case SYS.ERRNO:
    case SYS.HEAPINFO:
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
