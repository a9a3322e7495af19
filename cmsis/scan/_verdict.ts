// Says what a scan has run, and what keeps it from calling the firmware clean.
import { handlerContext } from "../core/_context.ts";
import { shortLocation } from "../core/_location.ts";
import { SYSTICK } from "../core/exceptions/_irq.ts";
import type { Guess } from "../core/options.ts";
import { describeDeniedPriority } from "../core/system/nvic.ts";
import type { Findings } from "./_findings.ts";
import type { Knowledge, Session } from "./_session.ts";
import { linesNotRun, sharedVariables, stacksOf } from "./_tables.ts";
import type { ScanInterrupt, ScanResult } from "./result.ts";
import type { Ending } from "./run/_endings.ts";
import { handlerOf, hasDefaultHandler, interruptName } from "./run/_names.ts";
import type { Cause } from "./world/_cause.ts";

const CUT_SHORT = {
  budget:
    "Its budget was used up before all places were tried. Raise `instructions`, or name fewer `interrupts`.",
  time: "Its time was up before all places were tried. Give it longer.",
  rounds: "It kept finding new places to try. Name fewer `interrupts`.",
};
const SECOND_CORE = "multicore_launch_core1_raw";

/** An interrupt that some run has enabled. */
interface Enabled {
  name: string;
  handler: number | undefined;
  source: ScanInterrupt["source"];
}

export function verdictFor(
  findings: readonly unknown[],
  unconfirmed: readonly unknown[],
  doubts: readonly string[],
): ScanResult["verdict"] {
  if (findings.length > 0) return "findings";
  return doubts.length + unconfirmed.length > 0 ? "inconclusive" : "clean";
}

export class Verdict {
  cutShort: keyof typeof CUT_SHORT | undefined = undefined;
  /** The code has used a peripheral that takes time, and has read a port's pins. */
  hasTransfers = false;
  hasPins = false;
  /** Reads of factory data. Their pages are taken to be erased. */
  readonly erased: Guess[] = [];
  readonly #knowledge: Knowledge;
  readonly #enabled = new Map<number, Enabled>();
  /** By drive: where it has settled, or else why that is in doubt. */
  readonly #endings = new Map<number, { mainLoop?: string; doubt?: string }>();
  readonly #guesses = new Map<string, Guess>();
  #drives = 0;
  #trials = 0;

  constructor(knowledge: Knowledge) {
    this.#knowledge = knowledge;
  }

  /** Whether the option `interrupts` lets it be brought. What raises none yet may turn out to. */
  isWanted(session: Session, { name, irq }: Cause): boolean {
    const { settings: { options: { interrupts } }, footprints } =
      this.#knowledge;
    if (!interrupts?.length) return true;
    const irqs = irq === undefined
      ? [...footprints.consequencesOf(name).irqs]
      : [irq];
    return irqs.length === 0 ||
      irqs.some((it) =>
        this.#isAmong(interrupts, it, interruptName(session.rig, it))
      );
  }

  /** A drive that only repeats an earlier one has no `ending` of its own. */
  noteDrive(session: Session, ending: Ending | undefined): void {
    const { rig: { machine, hardware, processor }, drive, outside } = session;
    const { warnings, footprints } = this.#knowledge;
    this.#drives++;
    this.#noteEnabled(session);
    if (ending) {
      this.#endings.set(drive.number, this.#describe(session, ending));
    }
    this.hasTransfers ||=
      hardware.awake.some(({ behaviour }) => behaviour.delayed.length > 0) &&
      machine.clock.rings > 0;
    this.hasPins ||= outside.described.ports.length > 0 &&
      [...footprints.words].some(([word, { readers }]) =>
        word >>> 30 !== 0 && readers.size > 0 &&
        /\.(IDR|IN|GPIO_IN)$/.test(hardware.nameAt(word) ?? "")
      );
    const { guesses, trials } = machine.guesser!;
    for (const it of guesses) {
      // A pin that a loop reads gets ever new values. The first stands for them.
      const key = `${it.address} ${it.where}`;
      const isListed = this.#guesses.has(key) ||
        trials.some(({ guess }) => guess === it);
      if (!isListed) this.#guesses.set(key, it);
    }
    if (machine.deniedPriority !== undefined) {
      warnings.add(describeDeniedPriority(machine));
    }
    for (const [rule, why] of Object.entries(processor.blindSpots)) {
      warnings.add(`the rule ${rule} cannot work: ${why}.`);
    }
  }

  noteTrial(session: Session): void {
    this.#trials++;
    this.#noteEnabled(session);
  }

  resultOf(
    session: Session,
    { all, doubts: ofFindings }: Findings,
    isLast: boolean,
  ): ScanResult {
    const knowledge = this.#knowledge;
    const { settings: { setup, options }, warnings, guesses } = knowledge;
    const findings = all.filter((it) => !it.unconfirmed);
    const unconfirmed = all.filter((it) => it.unconfirmed);
    const interrupts = this.#interrupts();
    if (isLast && !this.cutShort) {
      this.#checkNames(options.interrupts ?? [], interrupts);
    }
    const doubts = [
      ...this.cutShort
        ? [CUT_SHORT[this.cutShort]]
        : isLast
        ? []
        : ["It has not finished."],
      ...[...this.#endings.values()].flatMap(({ doubt }) => doubt ?? []).slice(
        0,
        1,
      ),
      ...interrupts.flatMap((it) => this.#doubtOf(it) ?? []),
      ...this.#doubtsOfCode(),
      ...ofFindings,
    ];
    const flags = guesses.causes.flatMap(({ irq, flags }) =>
      flags.map(([address, value]) => ({
        address,
        value,
        where: this.#enabled.get(irq)!.name,
      }))
    );
    return {
      verdict: verdictFor(findings, unconfirmed, doubts),
      findings,
      unconfirmed,
      doubts,
      chip: setup.chip?.name ?? null,
      core: setup.core.model!,
      mainLoop:
        [...this.#endings.values()].find((it) => it.mainLoop)?.mainLoop ?? null,
      interrupts,
      variables: sharedVariables(knowledge),
      stacks: stacksOf(knowledge),
      linesNotRun: isLast
        ? linesNotRun(
          knowledge,
          [...this.#enabled.values()].flatMap((it) => it.handler ?? []),
        )
        : {},
      guesses: [...this.erased, ...this.#guesses.values(), ...flags],
      warnings: [...warnings],
      counts: {
        drives: this.#drives,
        preemptions: this.#trials,
        instructions: session.meter.work,
      },
    };
  }

  #isAmong(
    names: readonly (string | number)[],
    irq: number,
    name: string,
  ): boolean {
    const ofSvd = [...this.#knowledge.settings.options.device?.interrupts ?? []]
      .find(([, it]) => it === irq)?.[0];
    return names.some((given) => {
      const bare = `${given}`.replace(/_(IRQn|IRQHandler|Handler|isr)$/i, "")
        .toLowerCase();
      return [name, `${irq}`, `IRQ${irq}`, ofSvd].some((it) =>
        it?.toLowerCase() === bare
      );
    });
  }

  #checkNames(
    names: readonly (string | number)[],
    interrupts: readonly ScanInterrupt[],
  ): void {
    const unknown = names.find((it) =>
      !interrupts.some(({ irq, name }) => this.#isAmong([it], irq, name))
    );
    if (
      unknown === undefined ||
      ![...this.#endings.values()].some((it) => it.mainLoop)
    ) return;
    throw new RangeError(
      `scan: the firmware enables no interrupt "${unknown}"; it enables ${
        interrupts.map(({ name }) => name).join(", ") || "none"
      }`,
    );
  }

  #noteEnabled({ rig, guessed }: Session): void {
    const { hardware, machine: { sysTick } } = rig;
    for (
      const irq of [
        ...guessed.enabled,
        ...sysTick.willInterrupt ? [SYSTICK] : [],
      ]
    ) {
      const known = this.#enabled.get(irq);
      if (known?.source === "described" || known?.source === "guessed") {
        continue;
      }
      const isArmed = irq === SYSTICK ||
        this.#knowledge.footprints.runs.has(irq) ||
        hardware.awake.some((it) => it.isArmed(irq));
      const source = guessed.isDescribed(irq)
        ? isArmed ? "described" : "unarmed"
        : hasDefaultHandler(rig, irq)
        ? "unused"
        : "guessed";
      this.#enabled.set(irq, {
        name: interruptName(rig, irq),
        handler: handlerOf(rig, irq),
        source,
      });
    }
  }

  #describe(
    { progressMonitor: { rest }, guessed, drive }: Session,
    ending: Ending,
  ): { mainLoop?: string; doubt?: string } {
    const { program } = this.#knowledge;
    const pc = rest?.pc ?? ending.pc;
    const place = `${
      program.functionsAt(pc).at(-1) ?? "code with no name"
    }, at ${shortLocation(program.locate(pc))}`;
    if (rest?.kind === "steady" || ending.kind === "exited") {
      return { mainLoop: place };
    }
    // It is only there to fill queues, and a timeout may well end it.
    if (drive.slowness > 1 || this.cutShort) return {};
    if (ending.kind === "failed") {
      return {
        doubt:
          `A run from reset fails in ${place}, so what comes after that was not tried.`,
      };
    }
    // A reset in answer to an event is no sign of trouble.
    if (ending.kind === "reset") {
      const loop = this.#knowledge.loops.mainLoopIn(
        this.#knowledge.tracker.ran,
      );
      return loop === undefined
        ? {
          doubt:
            `The code resets the chip each time, in ${place}, before it reaches a main loop.`,
        }
        : {
          mainLoop: `${program.nameAround(loop)}, at ${
            shortLocation(program.locate(loop))
          }`,
        };
    }
    if (rest?.kind === "masked") {
      return { doubt: `Interrupts stay masked, in ${place}.` };
    }
    const word = guessed.justRead;
    const cure = word === undefined
      ? rest
        ? "Give it the `input` that it waits for, or `replace` that function."
        : "Raise `instructions`, or `replace` that function."
      : `It has just read a register with no description, ${
        guessed.registerName(word)
      }: give its value in \`registers\`, or describe its peripheral.`;
    return {
      doubt: `The code reaches no main loop: it ${
        rest ? "still waits" : "is still busy"
      } in ${place}. ${cure}`,
    };
  }

  #interrupts(): ScanInterrupt[] {
    const { program: { controlFlow, symbols }, tracker, footprints } =
      this.#knowledge;
    return [...this.#enabled].sort(([a], [b]) => a - b).map(
      ([irq, { name, handler, source }]) => {
        const ran = [...tracker.ranIn.get(handlerContext(irq).id) ?? []];
        const starts = [handler ?? -1, ...ran].flatMap((it) =>
          symbols.functionAround(it)?.start ?? []
        );
        const reachable = [...controlFlow.calledFrom(starts)].flatMap((
          it,
        ) => [...controlFlow.reachedFrom(it)]);
        return {
          irq,
          name,
          source,
          runs: footprints.runs.get(irq) ?? 0,
          instructionsRun: ran.length,
          instructions: new Set([...reachable, ...ran]).size,
        };
      },
    );
  }

  #doubtOf(
    { irq, name, source, runs, instructionsRun, instructions }: ScanInterrupt,
  ): string | undefined {
    const {
      settings: { options: { interrupts = [], ignore = [] } },
      footprints,
    } = this.#knowledge;
    const isLeftOut = this.#isAmong(ignore, irq, name) ||
      (interrupts.length > 0 && !this.#isAmong(interrupts, irq, name));
    const hasWorked = runs > 0 &&
      (footprints.workers.has(handlerContext(irq).id) ||
        instructionsRun === instructions);
    if (isLeftOut || hasWorked || source === "unarmed" || source === "unused") {
      return;
    }
    const cure = source === "guessed"
      ? "No guess made its handler do anything. Describe its peripheral, or give `registers`"
      : "What raises it is not modelled, or never came about. Give it `input`";
    return `${name} is armed, but did no work. ${cure}; or \`ignore\` it.`;
  }

  #doubtsOfCode(): string[] {
    const { settings: { reach }, tracker: { ran }, program } = this.#knowledge;
    const hasSecondCore = ran.has(
      program.symbols.get(SECOND_CORE)?.start ?? -1,
    );
    return [
      ...reach.flatMap(([name, start]) =>
        ran.has(start) ? [] : `${name} never ran, though \`reach\` names it.`
      ),
      ...hasSecondCore
        ? ["It starts a second core, which is not modelled."]
        : [],
      ...program.elf.debugSections.get(".debug_info").length > 0 ? [] : [
        "The file has no types, so torn values cannot be seen. Compile with -g.",
      ],
    ];
  }
}
