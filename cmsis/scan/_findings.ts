// What a scan has found: which sightings are one bug, and which cannot be confirmed.
import { hex } from "../core/_faults.ts";
import type { Restore } from "../core/_saving.ts";
import { describeAddress } from "../core/memory/_bus.ts";
import type { Finding } from "../rules/_rule.ts";
import { isIgnored } from "../rules/_targets.ts";
import type { Knowledge, Session } from "./_session.ts";
import { entriesIn } from "./replay/_recorder.ts";
import { Replay } from "./replay/_replay.ts";
import { encodeTape, hashOfImage, type Tape } from "./replay/_tape.ts";
import type { ScanFinding, ScanRule } from "./result.ts";
import { type Failure, OVER } from "./run/_endings.ts";
import { idOfFailure, idOfRace } from "./run/_ids.ts";
import type { TimedMark } from "./run/_judge.ts";
import type { Setup } from "./run/_setup.ts";

/** A failure's timeline reaches back to the last preemption, or by this many cycles. */
const FAILURE_LEAD = 2000;
const MAX_OTHER_PLACES = 8;
const NULL_PAGE_END = 0x400;
const DESCRIBE = "Describe its peripheral, or give its value in `registers`.";
const RUSHED =
  "A timer was made to expire before the work under way was done, so a timeout may have run out that never does. See whether the code can be held up for a whole period.";
/** The gravest come first. */
const ORDER: readonly ScanRule[] = [
  "fault",
  "assertion",
  "hang",
  "stack-overflow",
  "deadlock",
  "error-handler",
];

interface Sighting {
  readonly id: string;
  readonly at: readonly string[];
  readonly tape: () => Tape;
  readonly isUnconfirmed: boolean;
  /** A last test, at the point that `restore` goes back to. */
  readonly test?: readonly [
    restore: Restore,
    confirm: NonNullable<Finding["confirm"]>,
  ];
}

export class Findings {
  readonly #knowledge: Knowledge;
  readonly #found = new Map<string, ScanFinding>();
  /** Spares working out again what the same instructions have given before. */
  readonly #seen = new Set<string>();
  readonly #unreplayed = new Set<string>();
  readonly #failsInDrives = new Set<string>();
  #sightings: Sighting[] = [];
  #image: number | undefined = undefined;

  constructor(knowledge: Knowledge) {
    this.#knowledge = knowledge;
  }

  get all(): ScanFinding[] {
    const rank = ({ rule }: ScanFinding) => ORDER.indexOf(rule) >>> 0;
    return [...this.#found.values()].sort((a, b) => rank(a) - rank(b));
  }

  get doubts(): string[] {
    return [...this.#unreplayed].filter((id) => !this.#found.has(id)).map((
      id,
    ) =>
      `It saw ${id}, but could not replay it. That is a fault in firmbits; the bug may well be real.`
    );
  }

  noteRace(session: Session, setup: Setup, finding: Finding): void {
    const { rig, guessed } = session;
    const { rule, address, marks, variant, confirm } = finding;
    const isOverflow = rule === "stack-overflow";
    const unconfirmed = guessed.isUndescribed(address)
      ? `${
        guessed.registerName(address - address % 4)
      } is not described, so it may not keep what is written to it. ${DESCRIBE}`
      : isOverflow
      ? this.#doubtOfGuess(session)
      : rule === "deadlock" && session.outside.hasRushedTimer
      ? RUSHED
      : undefined;
    const key = `${rule} ${variant} ${
      marks.map(([it]) => it.site)
    } ${!unconfirmed} ${address >>> 30 && address}`;
    const { ignore = [] } = this.#knowledge.settings.options;
    const id = idOfRace(rig, finding);
    if (!this.#seen.has(key + id) && !isIgnored(rig.machine, finding, ignore)) {
      this.#seen.add(key + id);
      const from = Math.min(...marks.map(([it]) => (it as TimedMark).cycle));
      this.#sightings.push({
        id,
        at: marks.flatMap(([{ where }]) => where ?? []),
        tape: this.#tapeOf(session, setup, {
          rule,
          address,
          from,
          timeout: undefined,
          unconfirmed,
        }),
        isUnconfirmed: unconfirmed !== undefined,
        test: confirm && !unconfirmed ? [rig.save(), confirm] : undefined,
      });
    }
    // What follows an overflow is only its damage.
    if (isOverflow) throw OVER;
  }

  noteFailure(session: Session, setup: Setup, failure: Failure): void {
    const { rig: { program, machine }, recorder } = session;
    const { rule, message, pc, address, isTimeout } = failure;
    const id = idOfFailure(program, failure);
    // A preemption cannot confirm what fails without one too.
    if (session.places.trial && this.#failsInDrives.has(id)) return;
    if (!session.places.trial) this.#failsInDrives.add(id);
    const unconfirmed = this.#doubtOf(session, failure);
    const key = `${rule} ${pc} ${!unconfirmed}`;
    if (this.#seen.has(key)) return;
    this.#seen.add(key);
    const preemption = entriesIn(recorder.last).findLast((it) =>
      it[2] === "arrives" && it[4]
    );
    this.#sightings.push({
      id,
      at: [program.locate(pc)],
      tape: this.#tapeOf(session, setup, {
        rule,
        address,
        from: preemption?.[0] ?? machine.clock.now - FAILURE_LEAD,
        timeout: isTimeout ? [message, pc] : undefined,
        unconfirmed,
      }),
      isUnconfirmed: unconfirmed !== undefined,
    });
  }

  /** Call it between runs. True if there is a new finding. */
  settle({ rig: { machine } }: Session): boolean {
    const before = [...this.#found.values()];
    for (const sighting of this.#sightings.splice(0)) {
      const [restore, confirm] = sighting.test ?? [];
      if (confirm && !machine.run(() => (restore!(), confirm(machine)))) {
        continue;
      }
      this.#add(sighting);
    }
    return [...this.#found.values()].some((it) => !before.includes(it));
  }

  #add({ id, at, tape, isUnconfirmed }: Sighting): void {
    const { program, settings } = this.#knowledge;
    const known = this.#found.get(id);
    if (known === undefined || (known.unconfirmed && !isUnconfirmed)) {
      const made = tape();
      const finding = new Replay(program, made, settings.options).run(
        encodeTape(made),
      );
      if (finding === undefined) {
        this.#unreplayed.add(id);
      } else this.#found.set(id, finding);
    } else if (
      known.alsoAt.length < MAX_OTHER_PLACES &&
      !known.unconfirmed === !isUnconfirmed &&
      ![known.at, ...known.alsoAt].some((it) => `${it}` === `${at}`)
    ) (known.alsoAt as (readonly string[])[]).push(at);
  }

  #tapeOf(
    {
      rig: { machine, program, processor, hardware },
      recorder: { last },
      guessed,
    }: Session,
    setup: Setup,
    end: Pick<Tape, "rule" | "address" | "from" | "timeout" | "unconfirmed">,
  ): () => Tape {
    // The clock has yet to be told of the last instructions.
    const until = machine.clock.now + processor.cpu.granted -
      processor.cpu.budget;
    const latest = new Map(
      machine.guesser!.guesses.map((it) => [it.address, it]),
    );
    const guesses = [
      ...guessed.came.map(({ name }) => name),
      ...[...latest.values()].map(({ address, value }) =>
        `${guessed.registerName(address)} = 0x${value.toString(16)}`
      ),
    ];
    return () => ({
      ...end,
      image: this.#image ??= hashOfImage(program),
      setup,
      until,
      names: Object.fromEntries(
        (this.#knowledge.settings.options.peripherals ?? []).flatMap((
          { base, registers },
        ) =>
          Object.values(registers).map((it) =>
            base + (typeof it === "number" ? it : it.at)
          )
        ).map((word) => [word, hardware.nameAt(word)!]),
      ),
      guesses: [...new Set(guesses)],
      entries: entriesIn(last),
    });
  }

  #doubtOf(
    session: Session,
    { rule, address, isUnmapped }: Failure,
  ): string | undefined {
    const {
      rig: { machine },
      guessed,
      guesses,
      places,
      drive,
      outside,
      progressMonitor,
    } = session;
    if (isUnmapped && address! >= NULL_PAGE_END && !places.trial) {
      return `Nothing is mapped at ${
        describeAddress(machine, address!)
      }. If the board has memory there, give it in \`memory\`.`;
    }
    const doubt = this.#doubtOfGuess(session);
    if (doubt !== undefined) return doubt;
    if (progressMonitor.isAtStandstill && guessed.came.length > 0) {
      return `What the handler waits for may come from a peripheral that is not described. ${DESCRIBE}`;
    }
    const mayExpectInput = rule === "assertion" && !places.trial &&
      outside.described.makesInputUp;
    if (rule === "error-handler" || mayExpectInput) {
      return "The code may only have met a board that is not the real one. Give it the `input` that it expects, or `replace` the function that fails.";
    }
    if (outside.hasRushedTimer && rule !== "fault") return RUSHED;
    if (drive.slowness > 1) {
      return "The peripherals were slower than their settings say.";
    }
    // An error flag may be one that the code has made impossible.
    const harmful = guessed.came.find(({ control, irq }) =>
      control === undefined &&
      guesses.interrupts.get(irq)!.causes.some((it) => it.control)
    );
    return harmful &&
      `The guess ${harmful.name} fails each time that it comes, so the chip may never give it. ${DESCRIBE}`;
  }

  #doubtOfGuess({ guessed }: Session): string | undefined {
    const word = guessed.justRead;
    if (word === undefined) return;
    const name = guessed.registerName(word);
    return `The code has just read ${name}${
      name === hex(word) ? "" : ` (${hex(word)})`
    }, which is not described. ${DESCRIBE}`;
  }
}
