// `runFor`: boots an image, and lets it run for a stretch of time after another.
import { checkRange } from "../../ecb/_errors.ts";
import { ExitError, failedAssertions } from "../core/_faults.ts";
import { resetSystem } from "../core/_reset.ts";
import { Fault, ResetError } from "../core/errors.ts";
import { Pause } from "../core/time/_pause.ts";
import type { LoadedProgram } from "./_processor.ts";
import type { RunResult } from "./loaded_firmware.ts";

export class Runner {
  readonly #processor: LoadedProgram;
  #resets = 0;
  /** How the firmware stopped for good. Asking again gives the same. */
  #ending: (() => RunResult) | undefined = undefined;

  constructor(processor: LoadedProgram) {
    this.#processor = processor;
  }

  runFor(cycles: number): RunResult {
    const { values: { machine }, executor, calls } = this.#processor;
    const { clock } = machine;
    const most = Number.MAX_SAFE_INTEGER - clock.now;
    checkRange("runFor", "cycles", cycles, 0, most);
    if (machine.observer !== null) {
      throw new Error(
        "runFor: under explore, code takes no time; give boot() as main, with endless: true",
      );
    }
    const isBusy = calls.innermost !== undefined || machine.handling;
    if (machine.inHardware || (isBusy && !executor.isPaused)) {
      throw new Error("runFor: it cannot be called from running code");
    }
    if (this.#ending) return this.#ending();
    if (!executor.isPaused) this.#processor.prepareBoot("runFor");
    clock.limit = clock.now + cycles;
    try {
      return machine.run(() => this.#runToLimit());
    } catch (error) {
      this.#ending = () => {
        throw error;
      };
      throw error;
    } finally {
      clock.limit = Infinity;
    }
  }

  /** The next `runFor` boots again. */
  forget(): void {
    const { executor, calls } = this.#processor;
    this.#ending = undefined;
    if (!executor.isPaused) return;
    executor.isStopping = true;
    this.#processor.values.machine.run(() => calls.finish());
  }

  #runToLimit(): RunResult {
    const processor = this.#processor;
    const { values: { machine }, executor, calls, interpreter } = processor;
    for (;;) {
      try {
        if (executor.isPaused) calls.finish();
        else {
          interpreter.fastForward.stuckAt = undefined;
          processor.reset("runFor");
          calls.run(processor.prepareBoot("runFor"));
        }
        return this.#end(calls.endedAt);
      } catch (error) {
        if (error instanceof Pause) return this.#paused(error);
        if (
          error instanceof Fault && !failedAssertions.has(error) &&
          this.#isInExit(calls.endedAt)
        ) {
          return this.#end(calls.endedAt);
        }
        if (!(error instanceof ResetError)) throw error;
        this.#resets++;
        resetSystem(machine);
        // Else firmware that resets at once would never use its time up.
        machine.clock.pass(1);
      }
    }
  }

  /** A C library's last function loops for ever, or stops at a breakpoint. */
  #isInExit(address: number): boolean {
    return this.#processor.functionName(address) === "_exit";
  }

  #end(address: number): RunResult {
    const result = this.#result("ended", address);
    this.#ending = () => result;
    return result;
  }

  #paused({ isIdle }: Pause): RunResult {
    const { interpreter: { fastForward: { stuckAt } }, pc } = this.#processor;
    if (
      this.#processor.cpu.givingUp && this.#processor.hasGivenUp &&
      (isIdle || stuckAt !== undefined || this.#isInExit(pc))
    ) {
      const error = new ExitError("the code has given up");
      this.#processor.explain(error);
      throw error;
    }
    if (this.#isInExit(pc)) return this.#result("ended", pc);
    if (stuckAt !== undefined) return this.#result("stuck", stuckAt);
    return this.#result(isIdle ? "idle" : "running", pc);
  }

  #result(state: RunResult["state"], address: number): RunResult {
    return {
      state,
      where: this.#processor.locate(address),
      function: this.#processor.functionName(address),
      resets: this.#resets,
    };
  }
}
