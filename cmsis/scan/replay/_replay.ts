// Runs a tape, and words what it ends with. Each finding of a scan is made this way, so
// each has been replayed once.
import { shortLocation } from "../../core/_location.ts";
import { displayAddress } from "../../core/memory/_bus.ts";
import { rowsToShow } from "../../explore/report/_fold.ts";
import {
  describeCalls,
  formatTimeline,
} from "../../explore/report/_timeline.ts";
import { type Row, toTraceEvent } from "../../explore/report/_tracer.ts";
import { Core, valuesOf } from "../../core/core.ts";
import type { Program } from "../../firmware/_program.ts";
import type { Finding } from "../../rules/_rule.ts";
import { rulesFor } from "../../rules/_rules.ts";
import type { ScanOptions } from "../options.ts";
import type { ScanFinding } from "../result.ts";
import { type Ending, type Failure, OVER } from "../run/_endings.ts";
import { idOfFailure, idOfRace } from "../run/_ids.ts";
import { Judge } from "../run/_judge.ts";
import { contextName } from "../run/_names.ts";
import { Rig } from "../run/_rig.ts";
import { Tracker } from "../run/_tracker.ts";
import { Player } from "./_player.ts";
import { hashOfImage, type Tape } from "./_tape.ts";
import { Timeline } from "./_timeline.ts";

type Worded = Pick<ScanFinding, "id" | "target" | "at" | "message" | "cure">;

/** What lies behind a finding's `trace`: rows that say more, and its replay for a debugger. */
export const behindTraces: WeakMap<
  object,
  { rows: readonly Row[]; again(): Replay }
> = /* @__PURE__ */ new WeakMap();

/** Apart from the class, so that a finding does not keep a whole rig alive. */
const againOf = (...args: ConstructorParameters<typeof Replay>) => (): Replay =>
  new Replay(...args);

/** A rig that plays a tape. */
export class Replay {
  readonly rig: Rig;
  readonly player: Player;
  readonly #tape: Tape;
  readonly #judge: Judge;
  readonly #timeline: Timeline;
  readonly #again: () => Replay;
  /** The steps of the race that was found. */
  #times: readonly number[] = [];
  #found: [Worded, Row[]] | undefined = undefined;

  constructor(program: Program, tape: Tape, options: ScanOptions) {
    if (tape.image !== hashOfImage(program)) {
      throw new RangeError(
        "scan: the replay string is for another build of the firmware; scan again, and look for the finding's id",
      );
    }
    const { model } = valuesOf("scan", new Core(tape.setup.core)).machine;
    const tracker = new Tracker(program, model);
    const rig = this.rig = new Rig(
      program,
      tracker,
      tape.setup,
      options,
      () => {},
    );
    this.#tape = tape;
    this.#again = againOf(program, tape, options);
    const player = this.player = new Player(rig, tape);
    const judge = this.#judge = new Judge(rig, rulesFor(true), undefined);
    const timeline = this.#timeline = new Timeline(
      rig,
      player.startOfInterest,
    );
    judge.from = player.startOfInterest;
    judge.onFinding = (finding) => this.#noteRace(finding);
    player.onArrival = (name, preempts) => timeline.arrived(name, preempts);
    player.onEnd = () => judge.runEnded();
    rig.listeners = [timeline, judge, player, {
      failing: (failure) => this.#noteFailure(failure),
    }];
  }

  /** Runs the tape to its end. */
  play(): void {
    const { rig } = this;
    let ending: Ending = rig.boot(() => this.player.start());
    while (ending.kind === "reset") ending = rig.reboot();
  }

  /** Undefined if the run no longer ends as the tape says. */
  run(replay: string): ScanFinding | undefined {
    this.play();
    if (this.#found === undefined) return;
    // Only its end shows which steps a race is made of.
    const again = this.#times.length > 0 ? this.#again() : this;
    if (again !== this) {
      again.#timeline.unwinds = this.#times;
      again.play();
    }
    const [worded, rows] = again.#found!;
    const { rule, guesses, unconfirmed } = this.#tape;
    const frames = rows.at(-1)!.frames!;
    const finding = {
      ...worded,
      rule,
      alsoAt: [],
      frames,
      raceFrames: this.#times.map((time) =>
        rows.find((it) => it.time === time)?.frames ?? frames
      ),
      timeline: [formatTimeline(rows, rowsToShow(rows)), ...describeCalls(rows)]
        .join("\n\n"),
      guesses,
      ...unconfirmed && { unconfirmed },
      replay,
    };
    const trace = rows.map(toTraceEvent);
    behindTraces.set(trace, { rows, again: this.#again });
    return Object.defineProperty(finding, "trace", { value: trace }) as never;
  }

  #noteRace(finding: Finding): void {
    const { rig } = this;
    const { rule, address, marks } = finding;
    if (rule !== this.#tape.rule || address !== this.#tape.address) return;
    const target = finding.target ?? displayAddress(rig.machine, address);
    const [message, cure] = finding.explain({
      target,
      who: marks.map(([{ by }]) => contextName(rig, by)),
      at: marks.map(([{ where }]) =>
        where ? ` at ${shortLocation(where)}` : ""
      ),
    });
    const at = marks.flatMap(([{ where }]) => where ?? []);
    this.#times = marks.flatMap(([{ time, where }]) => where ? time : []);
    this.#found = [
      { id: idOfRace(rig, finding), target, at, message, cure },
      this.#timeline.finish(rig.processor.pc, marks),
    ];
    throw OVER;
  }

  #noteFailure(failure: Failure): void {
    const { rig } = this;
    const { rule, address, pc, message } = failure;
    if (rule !== this.#tape.rule) return;
    const where = rig.program.locate(pc);
    const who = contextName(rig, rig.machine.context);
    const place = message.includes(where) ? "" : `, at ${where}`;
    this.#found = [{
      id: idOfFailure(rig.program, failure),
      target: address === undefined
        ? null
        : displayAddress(rig.machine, address),
      at: [where],
      message: `${who} fails ${this.#timing}: ${message}${place}`,
    }, this.#timeline.finish(pc)];
  }

  get #timing(): string {
    const arrivals = this.#tape.entries.flatMap((it) =>
      it[2] === "arrives" && it[4] ? `"${it[3]}"` : []
    );
    return arrivals.length === 0
      ? "with no preemption"
      : `after ${arrivals.join(" and ")}`;
  }
}
