import { usageFault } from "../../core/_faults.ts";
import type { Model } from "../../core/_models.ts";
import {
  fieldsOf,
  type Matcher,
  type Place,
  type Run,
  toMatcher,
} from "./_encoding.ts";
import { narrowEncodings } from "./_t16.ts";
import { controlEncodings } from "./_t32_control.ts";
import { dataEncodings } from "./_t32_data.ts";
import { memoryEncodings } from "./_t32_memory.ts";
import { multiplyEncodings } from "./_t32_multiply.ts";
import { floatEncodings } from "./_vfp.ts";

let all: readonly Matcher[] | undefined;

export function matchers(): readonly Matcher[] {
  return all ??= [
    ...narrowEncodings(),
    ...dataEncodings(),
    ...multiplyEncodings(),
    ...memoryEncodings(),
    ...controlEncodings(),
    ...floatEncodings(),
  ].map(toMatcher);
}

export function isWide(firstHalfword: number): boolean {
  return firstHalfword >= 0xe800;
}

/** A 32-bit instruction has its first halfword on top. */
export function matcherOf(word: number, size: number): Matcher | undefined {
  return matchers().find(({ bits, mask, value }) =>
    bits.length === 8 * size && (word & mask) === value
  );
}

/** Undefined if the model has no such instruction. */
export function decode(
  word: number,
  size: number,
  place: Place,
): Run | undefined {
  const matcher = matcherOf(word, size);
  if (
    matcher === undefined || (matcher.feature && !place.model[matcher.feature])
  ) return;
  const fields = fieldsOf(matcher, word);
  return fields && matcher.build(fields, place);
}

/** What stands in for an instruction that cannot be decoded. */
export function undefinedInstruction(
  word: number,
  size: number,
  model: Model,
): Run {
  const digits = (word >>> 0).toString(16).padStart(2 * size, "0");
  const isTrap = size === 2 ? word >>> 8 === 0xde : word >>> 20 === 0xf7f;
  const advice = isTrap
    ? "a trap, which compilers put where behaviour is undefined"
    : `not an instruction of the ${model.name}; does the core's model match -mcpu and -mfpu?`;
  return () => {
    throw usageFault(model, "UNDEFINSTR", `0x${digits} is ${advice}`);
  };
}
