import * as cmsis from "../../cmsis/mod.ts";
import { PREFIXES, SUFFIXES } from "../support/lane_model.ts";
import { readVectors } from "../support/vectors.ts";
import { runOnQemu } from "./qemu.ts";

/** A multiple of the firmware's batch. */
const CASES = 10_000;
const range = (min, max) =>
  Array.from({ length: max - min + 1 }, (_, i) => min + i);

/** Operands arrive in r0..r3, and the result leaves in r0, or r0 and r1. */
const INSTRUCTIONS = new Map();

function plain(names, operands) {
  for (const name of names.split(" ")) {
    const registers = ["r0", "r1", "r2"].slice(0, operands);
    const code = () => `${name.replace("__", "")} r0, ${registers.join(", ")}`;
    INSTRUCTIONS.set(name, { operands, immediates: [undefined], code });
  }
}

function special(name, operands, code, immediates = [undefined]) {
  INSTRUCTIONS.set(name, { operands, immediates, code });
}

plain("__REV __REV16 __REVSH __RBIT __CLZ __RRX __UXTB16 __SXTB16", 1);
plain(
  PREFIXES.flatMap((prefix) => SUFFIXES.map((suffix) => `__${prefix}${suffix}`))
    .join(" "),
  2,
);
plain(
  "__USAD8 __UXTAB16 __SXTAB16 __SMUAD __SMUADX __SMUSD __SMUSDX __SEL __QADD __QSUB __ROR",
  2,
);
plain("lsl lsr asr mul udiv sdiv", 2);
plain("__USADA8 __SMLAD __SMLADX __SMLSD __SMLSDX __SMMLA", 3);
for (const name of ["__SMLALD", "__SMLALDX", "__SMLSLD", "__SMLSLDX"]) {
  special(
    name,
    4,
    () => `${name.slice(2)} r2, r3, r0, r1; mov r0, r2; mov r1, r3`,
  );
}
for (const name of ["umull", "smull"]) {
  special(name, 2, () => `${name} r0, r1, r0, r1`);
}
for (
  const [name, min, max] of [["SSAT", 1, 32], ["USAT", 0, 31], [
    "SSAT16",
    1,
    16,
  ], ["USAT16", 0, 15]]
) {
  special(`__${name}`, 1, (n) => `${name} r0, #${n}, r0`, range(min, max));
}
special("__PKHBT", 2, (n) => `pkhbt r0, r0, r1, lsl #${n}`, range(0, 31));
special(
  "__PKHTB",
  2,
  (n) => `pkhtb r0, r0, r1${n ? `, asr #${n}` : ""}`,
  range(0, 32),
);
special("__SXTB16_RORn", 1, (n) => `sxtb16 r0, r0, ror #${n}`, [0, 8, 16, 24]);
special("__SXTAB16_RORn", 2, (n) => `sxtab16 r0, r0, r1, ror #${n}`, [
  0,
  8,
  16,
  24,
]);

/** Random words, many of them with lanes at their edges. */
function operand(random) {
  const pick = (values) => values[random() % values.length];
  const edgeByte = () => pick([0, 1, 0x7f, 0x80, 0xff, random() & 0xff]);
  const edgeHalf = () => pick([0, 1, 0x7fff, 0x8000, 0xffff]);
  return pick([
    random,
    () => (random() | 0) >> random() % 32,
    () => edgeByte() << 24 | edgeByte() << 16 | edgeByte() << 8 | edgeByte(),
    () => edgeHalf() << 16 | edgeHalf(),
  ])() >>> 0;
}

function assemble(codes) {
  const stubs = codes.map((code, i) => `.thumb_func\nstub${i}: ${code}; bx lr`);
  const table = codes.map((_, i) => `.word stub${i}`);
  return [
    ".syntax unified",
    ".thumb",
    ...stubs,
    ".align 2",
    ".global stubs",
    "stubs:",
    ...table,
    "",
  ].join("\n");
}

const wide = (low, high) => BigInt(high) << 32n | BigInt(low);

/** Throws at the first difference. Returns what was compared. */
export async function compareInstructions(random) {
  const missing = readVectors("cortex-m4.json").filter(([name]) =>
    !INSTRUCTIONS.has(name)
  );
  if (missing.length > 0) {
    throw new Error(`no instruction for ${missing.map(([name]) => name)}`);
  }
  const stubs = [];
  const input = new Uint32Array(INSTRUCTIONS.size * CASES * 6);
  let filled = 0;
  for (const [name, { operands, immediates, code }] of INSTRUCTIONS) {
    const first = stubs.length;
    stubs.push(
      ...immediates.map((immediate) => ({
        name,
        operands,
        immediate,
        code: code(immediate),
      })),
    );
    for (let i = 0; i < CASES; i++, filled += 6) {
      const registers = [0, 1, 2, 3].map(() => operand(random));
      input.set([
        first + i % immediates.length,
        ...registers,
        random() & 0xf00f0000 | (i % 8 ? 0 : 1 << 27),
      ], filled);
    }
  }
  const output = await runOnQemu(
    "instructions.c",
    input,
    assemble(stubs.map(({ code }) => code)),
  );
  const core = new cmsis.Core({ model: "cortex-m4" });
  for (let i = 0; i < input.length / 6; i++) {
    const [stub, r0, r1, r2, r3, apsr] = input.subarray(6 * i, 6 * i + 6);
    const [low, high, expectedApsr] = output.subarray(3 * i, 3 * i + 3);
    const { name, operands, immediate } = stubs[stub];
    const args = operands === 4
      ? [r0, r1, wide(r2, r3)]
      : [r0, r1, r2].slice(0, operands);
    core.apsr = apsr;
    const value = core.run(() => cmsis[name](...args, immediate));
    const [actual, expected] = typeof value === "bigint"
      ? [BigInt.asUintN(64, value), wide(low, high)]
      : [value >>> 0, low];
    if (actual === expected && core.apsr === expectedApsr) continue;
    throw new Error(
      `${name}(${[
        ...args,
        immediate,
      ]}) with APSR ${apsr}: QEMU gives ${expected} and APSR ${expectedApsr}, firmbits ${actual} and ${core.apsr}`,
    );
  }
  return `${INSTRUCTIONS.size} instructions agree in value and flags, on ${CASES} cases each`;
}
