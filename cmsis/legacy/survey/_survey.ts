// Boots an image once, and finds what a search of it needs to know.
import { HangError, hex } from "../../core/_faults.ts";
import { Fault, ResetError } from "../../core/errors.ts";
import { irqName, SYSTICK } from "../../core/exceptions/_irq.ts";
import type { Guess } from "../../core/options.ts";
import { describeDeniedPriority } from "../../core/system/nvic.ts";
import { nameOf, type Program } from "../../firmware/_program.ts";
import { vectorOf } from "../../firmware/_vectors.ts";
import { attempt, findFlags } from "./_flags.ts";
import { INSTRUCTIONS_PER_TICK, Rig } from "./_rig.ts";
import type {
  StatusFlag,
  Survey,
  SurveyedInterrupt,
  SurveyOptions,
  SurveyStop,
} from "./survey.ts";

/** The code has settled once it runs nothing new for these instructions, or 1,200 ticks. It gets longer while no interrupt is on. */
const QUIET = 1_228_800;
const QUIET_AT_START = 25_000_000;
const MAX_BOOT = 100_000_000;
/** How long the thread gets to answer an interrupt, and how often each comes. */
const ANSWER = 50_000;
const ROUNDS = 3;
/** A loop in such a function is no main loop. */
const DEAD_END = /error_?handler|fault|panic|assert|abort|^_*exit|unwind/i;

/** What is known of one interrupt so far. */
interface Found {
  actsAlone: boolean;
  readonly flags: [flag: StatusFlag, newInstructions: number][];
  readonly functions: Set<string>;
}

class Surveyor {
  readonly #program: Program;
  readonly #rig: Rig;
  readonly #written = new Set<number>();
  /** The registers with no model that the thread has read, the latest last. */
  readonly #reads = new Map<number, Guess & { at: number }>();
  /** The polls whose loops ran new code for a value that was tried. */
  readonly #reacted = new Set<number>();
  readonly #found = new Map<number, Found>();
  /** The ticks that had passed, by `now`, a tick's instructions apart. */
  readonly #ticksAt: number[] = [];
  #readAt = -Infinity;
  #noveltyAt = 0;
  #threadNoveltyAt = 0;

  constructor(program: Program, options: SurveyOptions) {
    this.#program = program;
    const rig = this.#rig = new Rig(program, options);
    const usual = rig.core.onUnmodelledRead;
    rig.core.onUnmodelledRead = (address, value) => {
      if (!rig.machine.handling) {
        this.#readAt = rig.now;
        this.#reads.delete(address);
        this.#reads.set(address, {
          address,
          value,
          where: rig.processor.location(),
          at: rig.now,
        });
      }
      return usual?.(address, value);
    };
  }

  run(): Survey {
    const rig = this.#rig;
    let stop = this.#boot();
    const warnings = rig.machine.deniedPriority === undefined
      ? []
      : [describeDeniedPriority(rig.machine)];
    const [settledAt, lastNovelty] = [rig.now, this.#noveltyAt];
    const where = rig.processor.failedAt ?? rig.processor.location();
    // What has not run for the last stretch is start-up code.
    const startedAt = rig.visits.reduce(
      (latest, { lastInThread }) =>
        lastInThread < settledAt - QUIET / 2
          ? Math.max(latest, lastInThread)
          : latest,
      0,
    );
    const polled = [...this.#reads.values()].filter(({ at }) =>
      at > settledAt - QUIET / 2 && !rig.isAsleep
    );
    if (stop === undefined) {
      this.#tryInterrupts();
      rig.rewind();
      if (this.#threadNoveltyAt <= settledAt) stop = this.#stuckPoll(polled);
    }
    const ticksBy = (now: number) =>
      Math.ceil(
        this.#ticksAt.slice(0, now / INSTRUCTIONS_PER_TICK + 2).findLast((it) =>
          it !== undefined
        ) ?? 0,
      );
    return {
      stop,
      where,
      interrupts: this.#interrupts(),
      ...this.#guessesAndInputs(polled, stop !== undefined),
      warnings,
      ticks: { toStart: ticksBy(startedAt), toSettle: ticksBy(lastNovelty) },
    };
  }

  /** A register that the last loop keeps reading is an input, unless a guess has ended waits on it. */
  #guessesAndInputs(
    polled: readonly Guess[],
    hasStopped: boolean,
  ): Pick<Survey, "guesses" | "inputs"> {
    const { guesses = [], trials = [], hopeless = [] } =
      this.#rig.machine.guesser ?? {};
    const isPolled = (address: number) =>
      polled.some((it) => it.address === address);
    // A pin that the code answers to seems to end a loop at each change, and so comes back to 0.
    const flickers = (address: number) =>
      isPolled(address) && !this.#written.has(address) &&
      guesses.some((it) => it.address === address && it.value === 0);
    const made = guesses.filter((guess) =>
      !flickers(guess.address) &&
      !(isPolled(guess.address) && trials.some((it) => it.guess === guess))
    );
    const guessOf = (address: number) =>
      made.findLast((it) => it.address === address);
    const inputs = polled
      .filter(({ address }) =>
        !(guessOf(address) || this.#written.has(address)) ||
        hopeless.some((it) => it.address >>> 2 === address >>> 2)
      )
      .map(({ address, where }) => ({
        address,
        value: guessOf(address)?.value ?? 0,
        where,
      }));
    const ofWaits = made.filter(({ address }) =>
      hasStopped || !inputs.some((it) => it.address === address)
    );
    return {
      guesses: [
        ...new Map(ofWaits.map((it) => [`${it.address} ${it.value}`, it]))
          .values(),
      ],
      inputs: hasStopped ? [] : inputs,
    };
  }

  get #enabled(): number[] {
    return this.#rig.machine.nvic.exceptions.filter((it) =>
      it.irq >= 0 && it.enabled
    ).map(({ irq }) => irq);
  }

  #listen(): void {
    const rig = this.#rig;
    const { machine } = rig;
    rig.listener = {
      accessed: (address, isWrite) => {
        if (isWrite && address >>> 30 !== 0) {
          this.#written.add(address - address % 4);
        }
      },
      ranNew: () => {
        this.#noveltyAt = rig.now;
        if (!machine.handling) this.#threadNoveltyAt = rig.now;
        for (const { leader } of machine.guesser?.trials ?? []) {
          if (leader.context === machine.ipsr) this.#reacted.add(leader.site);
        }
      },
    };
  }

  #boot(): SurveyStop | undefined {
    const rig = this.#rig;
    const { machine, processor } = rig;
    const stop = (
      kind: SurveyStop["kind"],
      message: string,
      address = [...this.#reads.keys()].at(-1),
    ) => ({ kind, message, address });
    const hasSettled = () => {
      this.#ticksAt[Math.floor(rig.now / INSTRUCTIONS_PER_TICK)] = rig.ticks;
      const quiet = rig.now - this.#noveltyAt;
      if (quiet <= QUIET) return rig.now > MAX_BOOT;
      // Only a loop that reads no register can be a long delay in start-up code.
      const isLive = this.#enabled.length > 0 ||
        rig.now - this.#readAt < QUIET / 2;
      return quiet > QUIET_AT_START || (!machine.handling && isLive);
    };
    this.#listen();
    try {
      if (!rig.runUntil(hasSettled)) return stop("halt", "the code exits");
    } catch (error) {
      if (error instanceof Fault) {
        return stop("fault", error.message, error.address);
      }
      if (error instanceof ResetError) {
        return stop("reset", `${error.message}, at ${processor.location()}`);
      }
      if (error instanceof HangError) return stop("halt", error.message);
      throw error;
    }
    rig.rewind();
    const name = processor.functionName();
    const isShut = rig.now - rig.openAt > QUIET / 2;
    if (!isShut && !DEAD_END.test(name)) return;
    const how = !isShut
      ? ""
      : machine.handling
      ? ` of ${irqName(machine.handling.irq)}'s handler`
      : " with interrupts masked";
    return stop(
      "halt",
      `the code stays in ${name}${how}, at ${processor.location()}`,
    );
  }

  /** A loop that answers neither to a value nor to an interrupt is no main loop. */
  #stuckPoll(polled: readonly Guess[]): SurveyStop | undefined {
    const hopeless = this.#rig.machine.guesser?.hopeless ?? [];
    const polls = hopeless.filter((it) =>
      polled.some(({ address }) => address >>> 2 === it.address >>> 2)
    );
    if (
      polls.length === 0 || polls.some(({ site }) => this.#reacted.has(site))
    ) return;
    const { address, where } = polled.find((it) =>
      it.address >>> 2 === polls[0].address >>> 2
    )!;
    return {
      kind: "poll",
      message: `the code polls ${
        hex(address)
      } at ${where}, and no guess ends that loop`,
      address,
    };
  }

  /** Each flag that is found is then given for real, which may bring out more. */
  #tryInterrupts(): void {
    const rig = this.#rig;
    for (
      let round = 0, known = -1;
      round < ROUNDS && known !== rig.visits.length;
      round++
    ) {
      known = rig.visits.length;
      rig.rewind();
      for (const irq of this.#enabled) {
        const found = this.#found.get(irq) ??
          { actsAlone: false, flags: [], functions: new Set() };
        this.#found.set(irq, found);
        const since = rig.now;
        const plain = rig.rehearse(() => attempt(rig, irq));
        found.actsAlone ||= plain.writesMemory || plain.ending !== "returned";
        found.flags.push(...findFlags(rig, irq, plain, this.#written));
        found.flags.sort((a, b) => b[1] - a[1]);
        this.#noteFunctions(found, since);
        this.#give(irq, found.flags[0]?.[0]);
      }
    }
  }

  #give(irq: number, flag: StatusFlag | undefined): void {
    const rig = this.#rig;
    const answer = () => {
      if (attempt(rig, irq, flag).ending !== "returned") return false;
      const end = rig.now + ANSWER;
      this.#listen();
      try {
        return rig.runUntil(() => rig.now > end && !rig.machine.handling);
      } catch (error) {
        // The search will come upon that too, and report it.
        if (
          error instanceof Fault || error instanceof HangError ||
          error instanceof ResetError
        ) return false;
        throw error;
      }
    };
    if (rig.rehearse(answer)) answer();
  }

  /** Those that ran in handlers alone, from `since` on. */
  #noteFunctions({ functions }: Found, since: number): void {
    const { symbols } = this.#program;
    for (const { address, last, lastInThread } of this.#rig.visits) {
      const symbol = last > since && lastInThread <= since
        ? symbols.functionAround(address)
        : undefined;
      if (symbol) {
        functions.add(
          symbol.file ? `${symbol.file}:${symbol.name}` : symbol.name,
        );
      }
    }
  }

  #interrupts(): SurveyedInterrupt[] {
    const { machine } = this.#rig;
    const { symbols, image } = this.#program;
    const ticks = machine.sysTick.wasStarted && machine.sysTick.interrupts;
    const irqs = new Set([
      ...this.#enabled,
      ...this.#found.keys(),
      ...ticks ? [SYSTICK] : [],
    ]);
    return [...irqs].map((irq) => {
      const address = vectorOf(machine, image, irq);
      const symbol = address === undefined
        ? undefined
        : symbols.functionAround(address >>> 0);
      const isOwn = irq >= 0 && symbol && symbols.aliasesOf(symbol).length < 2;
      const { actsAlone = true, flags = [], functions = [] } =
        this.#found.get(irq) ?? {};
      return {
        irq,
        name: isOwn
          ? nameOf(symbol).replace(/_(IRQ)?Handler$/, "")
          : irqName(irq),
        actsAlone,
        flags: flags.map(([flag]) => flag),
        functions: [...functions],
      };
    });
  }
}

export function survey(program: Program, options: SurveyOptions): Survey {
  return new Surveyor(program, options).run();
}
