import type { Rule } from "./_rule.ts";
import { CACHE } from "./cache.ts";
import { INTERLEAVED } from "./interleaved.ts";
import { LOST_UPDATE } from "./lost_update.ts";
import { STALE_SLEEP } from "./stale_sleep.ts";
import { TORN } from "./torn.ts";

/** Where one step breaks several, the first is reported first. */
export function rulesFor(all: boolean): readonly Rule[] {
  const rules = [TORN, LOST_UPDATE, STALE_SLEEP, CACHE];
  // Each is only ever given a ledger of its own notes.
  return (all ? [...rules, INTERLEAVED] : rules) as unknown as Rule[];
}
