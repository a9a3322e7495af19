// What the runs of one search have reached, and so what a pass leaves open.
import { checkNotPromise } from "../../core/_checks.ts";
import { SYSTICK } from "../../core/exceptions/_irq.ts";
import { describeDeniedPriority } from "../../core/system/nvic.ts";
import type { Run } from "./_run.ts";
import { handlerName, sourceName } from "./_sources.ts";

export class Coverage {
  /** The IRQ numbers of the handlers that ran. */
  readonly taken: Set<number> = new Set();
  readonly #warnings = new Set<string>();
  readonly #arrived = new Set<number>();
  readonly #held = new Set<string>();
  #last: Run | undefined = undefined;
  #tookStep = false;
  #sysTickRan = false;
  #leftMasked: number | undefined = undefined;

  /** Each text is kept once. */
  warn(text: string): void {
    this.#warnings.add(text);
  }

  /** Call it for each run that did not fail, while its core is current. */
  note(run: Run): void {
    const { machine, sources, scenario } = run;
    this.#last = run;
    this.#tookStep ||= run.position > 0;
    this.#sysTickRan ||= machine.sysTick.wasStarted &&
      machine.sysTick.interrupts;
    if (this.#arrived.size < sources.length) {
      for (const it of sources) {
        if (it.left < it.times) this.#arrived.add(it.index);
      }
    }
    this.#warnOfSettings(run);
    if (run.abandoned !== undefined) return;
    if (!run.wasCutShort) {
      this.#leftMasked ??= machine.nvic.mostUrgentPending()?.irq;
    }
    const { sometimes } = scenario!;
    for (const name in sometimes) {
      const holds = machine.asHardware(() => sometimes[name]());
      checkNotPromise(`explore: sometimes["${name}"]`, holds);
      if (holds) this.#held.add(name);
    }
  }

  /** The conditions of `sometimes` that held in no schedule. */
  unreached(): string[] {
    const names = Object.keys(this.#last?.scenario?.sometimes ?? {});
    return names.filter((name) => !this.#held.has(name));
  }

  /** Those that were given, and those that follow from the runs so far. */
  warnings(isSearch: boolean): string[] {
    const all = [...this.#warnings];
    if (isSearch && this.#last !== undefined) {
      all.push(...this.#gaps(this.#last));
    }
    return all.map((text) => `explore: ${text}`);
  }

  #warnOfSettings({ machine, scenario, hasReadTime }: Run): void {
    const { alarms, notes, state } = scenario!;
    if (machine.clock.usersAlarms > 0 && alarms === undefined) {
      this.warn(
        "core.after has set alarms, but they ring only in sleeps and waits. Give the scenario alarms: 1 or more, so that they are placed in running code.",
      );
    }
    if (hasReadTime && (notes ?? state) !== undefined) {
      this.warn(
        "the scenario reads core.now, but two states that differ only in it count as the same. Put what you read in notes or state.",
      );
    }
    if (machine.deniedPriority !== undefined) {
      this.warn(describeDeniedPriority(machine));
    }
  }

  *#gaps({ sources }: Run): Generator<string> {
    if (!this.#tookStep) {
      yield "main and the handlers took no simulated step, so nothing could come between their statements. Keep shared state in the core's memory, as with core.u32(), not in plain variables or typed arrays.";
    }
    for (const source of sources) {
      const { exception, times, index } = source;
      const name = sourceName(source);
      if (exception?.irq === SYSTICK && times === 0 && this.#sysTickRan) {
        yield `${name} runs with times: 0, so it ticks only in waits and never interrupts running code. Give it times: 1 or more.`;
      } else if (exception !== undefined && !this.taken.has(exception.irq)) {
        yield `the handler of ${name} never ran. Check that it is enabled and unmasked, that its when can hold, and that its times is not 0.`;
      } else if (
        !exception && !source.isOptional && !this.#arrived.has(index)
      ) {
        yield `the event ${name} never happened. Check that its when can hold, and that its times is not 0.`;
      }
    }
    const listsSysTick = sources.some((it) => it.exception?.irq === SYSTICK);
    if (this.#sysTickRan && !listsSysTick && !this.taken.has(SYSTICK)) {
      yield "SysTick is running, but its handler never ran. List it in interrupts, so that ticks are placed in running code.";
    }
    if (this.#leftMasked !== undefined) {
      yield `a schedule ended with interrupts masked and ${
        handlerName(sources, this.#leftMasked)
      } pending, so its handler did not run before check. Unmask them before main returns.`;
    }
  }
}
