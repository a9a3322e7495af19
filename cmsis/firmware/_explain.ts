// Adds to an error from compiled code where it came from, while the stack still shows that.
import { backtraceLines, withFrames } from "../core/_backtrace.ts";
import {
  causeOf,
  ExitError,
  failedAssertions,
  HangError,
  hex,
  STATUS,
} from "../core/_faults.ts";
import { Fault, ResetError } from "../core/errors.ts";
import { BoundsError } from "./_bounds.ts";
import type { Program } from "./_program.ts";
import { addressToBlame, assertionUnderWay } from "./debug/_assertions.ts";
import { backtrace, stoppedAt } from "./debug/_backtrace.ts";
import type { Cpu } from "./thumb/_cpu.ts";

/** Gives the line to blame, unless the error is one of the user's own. */
export function explain(
  program: Program,
  cpu: Cpu,
  error: Error,
): string | undefined {
  // Firmware goes on after a reset, so that must cost nothing.
  if (error instanceof ResetError || !Object.isExtensible(error)) return;
  const isOurs = [Fault, HangError, ExitError, BoundsError].some((it) =>
    error instanceof it
  );
  // A scan meets a failure many times, and takes the frames from its one replay.
  const frames = cpu.machine.isTimed ? [] : backtrace(program, stoppedAt(cpu));
  withFrames(error, frames);
  if (!isOurs) return;
  const [pc, blamed] = [cpu.pc >>> 0, addressToBlame(program, cpu)];
  const { message, stack } = error;
  const assertion = assertionUnderWay(program, cpu);
  const where = program.locate(blamed);
  const place = assertion
    ? ""
    : blamed === pc
    ? ` (${hex(pc)})`
    : `, in ${program.nameAround(pc)} (${hex(pc)})`;
  const { misfit } = program.elf;
  const mayMisfit = misfit && error instanceof Fault &&
    causeOf(error).status & (STATUS.UNDEFINSTR | STATUS.INVSTATE);
  if (assertion) failedAssertions.add(error);
  error.message = [
    `${assertion ?? message}, at ${where}${place}${
      mayMisfit ? `. ${misfit}` : ""
    }`,
    ...backtraceLines(frames),
  ].join("\n  ");
  error.stack = stack?.replace(message, () => error.message);
  return where;
}
