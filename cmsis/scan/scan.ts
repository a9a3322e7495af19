import { type Firmware, programOf } from "../firmware/firmware.ts";
import { Scanner } from "./_scanner.ts";
import { checkOptions, Settings } from "./_settings.ts";
import type { ScanOptions } from "./options.ts";
import { Replay } from "./replay/_replay.ts";
import { decodeTape } from "./replay/_tape.ts";
import type { ScanResult } from "./result.ts";

function replay(firmware: Firmware, options: ScanOptions): ScanResult {
  const tape = decodeTape(options.replay!);
  const replay = new Replay(programOf("scan", firmware), tape, options);
  const found = replay.run(options.replay!);
  const isConfirmed = found !== undefined && !found.unconfirmed;
  return {
    verdict: isConfirmed ? "findings" : "inconclusive",
    findings: isConfirmed ? [found] : [],
    unconfirmed: found?.unconfirmed ? [found] : [],
    doubts: found ? [] : [`The replay no longer ends in its ${tape.rule}.`],
    chip: tape.setup.chip?.name ?? null,
    core: tape.setup.core.model!,
    mainLoop: null,
    interrupts: [],
    variables: [],
    stacks: [],
    linesNotRun: {},
    guesses: [],
    warnings: [],
    counts: {
      drives: 1,
      preemptions: 0,
      instructions: replay.rig.tracker.instructions,
    },
  };
}

/**
 * Looks for races, faults and hangs in a whole image, with no harness. This is what the
 * `firmbits` command runs.
 *
 * It runs the image from reset on its chip's peripherals, with buttons and input, and
 * records who touches what. It then brings each interrupt at each place where that can
 * matter. An interrupt that no description covers is guessed, and its findings say so.
 *
 * A finding is returned, not thrown. Only the verdict `"clean"` is a pass: with
 * `"inconclusive"`, `doubts` says what did not run and how to mend that. The same input
 * gives the same result on any machine, unless `seconds` cuts it short.
 *
 * @throws {TypeError | RangeError} For a mistake in `options`, with its key, or if the
 * image has no vector table.
 *
 * @example
 * ```ts
 * import { Firmware, scan } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * const firmware = new Firmware(await Deno.readFile("examples/c/app.elf"));
 * const { verdict, findings } = scan(firmware);
 * assertEquals([verdict, findings[0].id], ["findings", "lost-update:count"]);
 * ```
 */
export function scan(
  firmware: Firmware,
  options: ScanOptions = {},
): ScanResult {
  const program = programOf("scan", firmware);
  checkOptions(options);
  if (options.replay !== undefined) return replay(firmware, options);
  return new Scanner(program, new Settings(firmware, options)).run();
}
