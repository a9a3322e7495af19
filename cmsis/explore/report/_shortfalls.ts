import { shortLocation } from "../../core/_location.ts";
import type { Shortfall } from "../search/_left_out.ts";
import { formatCount } from "./_timeline.ts";

/** What to say of a loop that was not tried whole. A wait with no end never can be. */
export function shortfallWarning(
  { where, rounds, tried, isWork, isIrregular, isIdle, ranOut }: Shortfall,
  { maxSchedules, maxSteps }: { maxSchedules: number; maxSteps: number },
): string | undefined {
  const place = shortLocation(where);
  if (rounds === Infinity && isIrregular) {
    return `the code ran for ${maxSteps} steps (maxSteps) in no regular loop, up to ${place}, and was then given an arrival, so what it would do later without one was not tried. Raise maxSteps if it ends by itself.`;
  }
  if (rounds === Infinity) {
    if (!isWork || isIdle) return;
    return `the loop at ${place} has no end and changes what others read, but only ${
      formatCount(tried)
    } of its rounds got arrivals. Give it a bound in the scenario.`;
  }
  const loop = `a loop of ${formatCount(rounds)} rounds at ${place}`;
  const cover = tried < rounds
    ? `only ${formatCount(tried)} got arrivals`
    : "not all got arrivals in every combination";
  if (ranOut) {
    return `the budget (maxSchedules of ${
      formatCount(maxSchedules)
    }, and steps in proportion) ended among the middle rounds of ${loop}: ${cover}. Raise maxSchedules, or shorten the loop.`;
  }
  return `${loop} is too long to try whole: ${cover}, spread evenly. Shorten it to 1,024 rounds${
    isWork ? "" : ", or use waitUntil if its rounds leave no trace"
  }.`;
}
