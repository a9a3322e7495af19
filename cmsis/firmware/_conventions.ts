// Types do not settle how a function takes its arguments: DWARF leaves out that a
// struct is packed, and an attribute or an optimiser may change the rules. So the
// signature is held against where the debug information finds each argument.
import type { Signature } from "../c/_layout.ts";
import { HangError } from "../core/_faults.ts";
import { Fault } from "../core/errors.ts";
import { conventionOf, isDoubleAligned, type Slot } from "./_aapcs.ts";
import type { Sandbox } from "./_sandbox.ts";
import type { Entry } from "./dwarf/_entries.ts";
import { type Location, parameterLocations } from "./dwarf/_locations.ts";
import { FloatRegisters, SP } from "./thumb/_cpu.ts";

const CONVENTION = { noCall: 3, softFloat: 0xc3, hardFloat: 0xc4 } as const;
const LANGUAGE_RUST = 0x1c;
const MAX_PROLOGUE = 64;
const MAX_DOUBTFUL_STRUCTS = 4;
const STACK_WORDS = 32;

/** Each argument word holds a marker, whose low byte tells its slot. */
const MARKED: readonly Slot[] =
  /* @__PURE__ */ ([["core", 4], ["fpu", 16], ["stack", STACK_WORDS]] as const)
    .flatMap(([place, length]) =>
      Array.from({ length }, (_, index) => ({ in: place, index }))
    );
const MARKER = 0x45a3b140;

/** Runs the prologue, and sees which argument word reaches each place in the frame. */
function traceToFrame(
  sandbox: Sandbox,
  address: number,
  locations: readonly (Location | undefined)[],
): (Slot | undefined)[] {
  const { cpu } = sandbox;
  const sp = cpu.r[SP] -= 4 * STACK_WORDS;
  const fpu = cpu.fpu = new FloatRegisters();
  MARKED.forEach((slot, i) => {
    if (slot.in === "stack") {
      cpu.storeSaved(sp + 4 * slot.index | 0, MARKER + i);
    } else (slot.in === "core" ? cpu.r : fpu.words)[slot.index] = MARKER + i;
  });
  sandbox.enter(address, []);
  try {
    for (
      let count = 0, last = cpu.pc;
      count < MAX_PROLOGUE;
      count++, last = cpu.pc
    ) {
      const before = cpu.r.slice();
      sandbox.run(1);
      if (cpu.pc - last >>> 0 <= 4 && cpu.r[SP] <= before[SP]) continue;
      cpu.r.set(before);
      break;
    }
  } catch (error) {
    // A marker was used as a pointer, so the prologue is over.
    if (!(error instanceof Fault || error instanceof HangError)) throw error;
  }
  return locations.map((location) => {
    if (location?.in !== "frame") return;
    const at =
      (location.register === undefined ? sp : cpu.r[location.register]) +
        location.offset >>> 0;
    const bytes = cpu.machine.memory.regionAt(at)?.read(at, 2) ?? 0;
    return (bytes ^ MARKER) & 0xff00
      ? undefined
      : MARKED[bytes - (MARKER & 0xffff)];
  });
}

/** The signature as it is, and then with other alignments and places for floats. */
function variantsOf(signature: Signature, hasHardFloat: boolean): Signature[] {
  let variants = [signature];
  const structs = [...signature.parameters.keys()].filter((i) =>
    signature.parameters[i].kind === "record"
  );
  for (const i of structs.slice(0, MAX_DOUBTFUL_STRUCTS)) {
    const type = signature.parameters[i];
    const other = { ...type, argumentAlign: isDoubleAligned(type) ? 4 : 8 };
    variants = variants.concat(
      variants.map((it) => ({
        ...it,
        parameters: it.parameters.with(i, other),
      })),
    );
  }
  return variants.concat(
    variants.map((it) => ({
      ...it,
      hasHardFloat: !(it.hasHardFloat ?? hasHardFloat),
    })),
  );
}

/** The signature by which the function at `address` is really called, or why there is none. */
export function actualSignature(
  declared: Signature,
  fn: Entry,
  address: number,
  hasHardFloat: boolean,
  makeSandbox: () => Sandbox,
): Signature | "changed" | "rust" {
  const stated = fn.number("convention");
  if (stated === CONVENTION.noCall) return "changed";
  const { result, parameters } = declared;
  const isRust = fn.unit.root.number("language") === LANGUAGE_RUST &&
    fn.text("linkageName") !== undefined;
  if (
    isRust &&
    [result, ...parameters].some((it) => it?.kind === "record" && it.size > 0)
  ) return "rust";
  const isStated = stated === CONVENTION.softFloat ||
    stated === CONVENTION.hardFloat;
  const signature = isStated
    ? { ...declared, hasHardFloat: stated === CONVENTION.hardFloat }
    : declared;
  const isStatic = !fn.number("isExternal");
  if (
    !isStatic &&
    parameters.every(({ kind }) => kind !== "record" && kind !== "float")
  ) return signature;

  const locations = parameterLocations(fn, address);
  if (isStatic && locations.some((it) => it?.in === "code")) return "changed";
  const traced = locations.some((it) => it?.in === "frame")
    ? traceToFrame(makeSandbox(), address, locations)
    : [];
  const found = locations.map((it, i) =>
    it?.in === "core" || it?.in === "fpu" ? it : traced[i]
  );
  const fits = (variant: Signature) =>
    conventionOf(variant, hasHardFloat).parameters.every(([slot], i) =>
      !found[i] || !slot ||
      (found[i].in === slot.in && found[i].index === slot.index)
    );
  // Other code may call one that is not static, so that has kept to the rules.
  return variantsOf(signature, hasHardFloat).find(fits) ??
    (isStatic ? "changed" : signature);
}
