// Runs a tape, and words what it ends with. Each finding of a scan is made this way, so
// each has been replayed once.
import { shortLocation } from "../../core/_location.ts";
import { displayAddress } from "../../core/memory/_bus.ts";
import { rowsToShow } from "../../explore/report/_fold.ts";
import { formatTimeline } from "../../explore/report/_timeline.ts";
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

/** The rows behind a finding's `trace`, which say more. */
export const rowsOfTraces: WeakMap<object, readonly Row[]> =
  /* @__PURE__ */ new WeakMap();

/** A rig that plays a tape. */
export class Replay {
  readonly rig: Rig;
  readonly player: Player;
  readonly #tape: Tape;
  readonly #judge: Judge;
  readonly #timeline: Timeline;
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

  /** Undefined if the run no longer ends as the tape says. */
  run(replay: string): ScanFinding | undefined {
    const { rig } = this;
    let ending: Ending = rig.boot(() => this.player.start());
    while (ending.kind === "reset") ending = rig.reboot();
    if (this.#found === undefined) return;
    const [worded, rows] = this.#found;
    const { rule, guesses, unconfirmed } = this.#tape;
    const finding = {
      ...worded,
      rule,
      alsoAt: [],
      timeline: formatTimeline(rows, rowsToShow(rows, []), []),
      guesses,
      ...unconfirmed && { unconfirmed },
      replay,
    };
    const trace = rows.map(toTraceEvent);
    rowsOfTraces.set(trace, rows);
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
