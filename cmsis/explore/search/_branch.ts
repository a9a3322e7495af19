import type { Place, Saved } from "../run/_run.ts";
import {
  type Decision,
  followedBy,
  type History,
  isPreemption,
  type Range,
} from "../run/_schedule.ts";

/** A schedule still to run. */
export interface Branch {
  readonly plan: History;
  /** A saved point on its way. */
  readonly from: Saved | undefined;
  /** How many of its decisions are optional, and how many of those arrivals. */
  readonly depth: number;
  readonly optionalArrivals: number;
  readonly preemptions: number;
  /** If set, it is no new schedule: the plan is run again for the places here. */
  readonly revisits: readonly Range[] | undefined;
}

export const ROOT: Branch = {
  plan: undefined,
  from: undefined,
  depth: 0,
  optionalArrivals: 0,
  preemptions: 0,
  revisits: undefined,
};

/** The branch that goes as `parent` up to `place`, and then decides `last`. */
export function branchAt(
  parent: Branch,
  place: Place,
  last: Decision,
  isOptional: boolean,
): Branch {
  const { kind, moment } = last;
  return {
    plan: followedBy(place.history, last),
    from: place.saved,
    depth: parent.depth + +isOptional,
    optionalArrivals: parent.optionalArrivals +
      +(isOptional && kind === "arrival"),
    preemptions: place.preemptions + +(kind !== "time" && isPreemption(moment)),
    revisits: undefined,
  };
}
