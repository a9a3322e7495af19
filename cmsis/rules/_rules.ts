import type { Rule } from "./_rule.ts";
import { CACHE } from "./cache.ts";
import { DEAD_FRAME } from "./dead_frame.ts";
import { DEADLOCK } from "./deadlock.ts";
import { INTERLEAVED } from "./interleaved.ts";
import { LOST_FLAG } from "./lost_flag.ts";
import { LOST_TAKE } from "./lost_take.ts";
import { LOST_UPDATE } from "./lost_update.ts";
import { MISSED_COMPARE } from "./missed_compare.ts";
import { LOST_UPDATE_IN_PORT } from "./ports/lost_update.ts";
import { TORN_IN_PORT } from "./ports/torn.ts";
import { SPOILT_REGISTER } from "./spoilt_register.ts";
import { STACK_OVERFLOW } from "./stack_overflow.ts";
import { STALE_SLEEP } from "./stale_sleep.ts";
import { TORN } from "./torn.ts";

/** Where one step breaks several, the first is reported first. */
export function rulesFor(all: boolean): readonly Rule[] {
  const rules = [
    TORN,
    TORN_IN_PORT,
    LOST_UPDATE,
    LOST_TAKE,
    LOST_UPDATE_IN_PORT,
    STALE_SLEEP,
    CACHE,
    STACK_OVERFLOW,
    DEAD_FRAME,
    SPOILT_REGISTER,
    DEADLOCK,
    LOST_FLAG,
    MISSED_COMPARE,
  ];
  // Each is only ever given a ledger of its own notes.
  return (all ? [...rules, INTERLEAVED] : rules) as unknown as Rule[];
}
