// Every input of the one-operand bit functions, and every pair of operands in
// each byte lane: `deno task test:exhaustive`.
import * as firmbits from "../../mod.ts";
import { laneModel, PREFIXES } from "../support/lane_model.ts";

/** A table over all halfwords, worked out on strings of binary digits. */
function table(model) {
  return Int32Array.from({ length: 65536 }, (_, half) => {
    const result = model(half.toString(2).padStart(16, "0"));
    return typeof result === "string" ? parseInt(result, 2) : result;
  });
}

const countOnes = (bits) => bits.replaceAll("0", "").length;
const swapped = table((bits) => bits.slice(8) + bits.slice(0, 8));
const reversed = table((bits) => [...bits].reverse().join(""));
const leading = table((bits) => bits.match(/^0*/)[0].length);
const trailing = table((bits) => bits.match(/0*$/)[0].length);
const ones = table(countOnes);
// Each in two forms: after a 0 from the high half, and after a 1.
const encoded = ["0", "1"].map((before) =>
  table((bits) =>
    bits.replace(/./g, (bit, i) => bit === (before + bits)[i] ? 0 : 1)
  )
);
const decoded = [0, 1].map((parity) =>
  table((bits) =>
    bits.replace(/./g, (_, i) => (parity + countOnes(bits.slice(0, i + 1))) % 2)
  )
);

const join = (high, low) => high * 65536 + low;
const leadingZeros = (high, low) => high ? leading[high] : 16 + leading[low];

const MODELS = {
  __REV: (high, low) => join(swapped[low], swapped[high]),
  __REV16: (high, low) => join(swapped[high], swapped[low]),
  __REVSH: (_, low) => swapped[low] - (swapped[low] >= 32768 ? 65536 : 0),
  __RBIT: (high, low) => join(reversed[low], reversed[high]),
  __CLZ: leadingZeros,
  ecb_bswap32: (high, low) => join(swapped[low], swapped[high]),
  ecb_bitrev32: (high, low) => join(reversed[low], reversed[high]),
  ecb_clz32: leadingZeros,
  ecb_ctz32: (high, low) => low ? trailing[low] : 16 + trailing[high],
  ecb_ld32: (high, low) => 31 - leadingZeros(high, low),
  ecb_popcount32: (high, low) => ones[high] + ones[low],
  ecb_is_pot32: (high, low) => ones[high] + ones[low] <= 1,
  ecb_gray_encode32: (high, low) =>
    join(encoded[0][high], encoded[high % 2][low]),
  ecb_gray_decode32: (high, low) =>
    join(decoded[0][high], decoded[ones[high] % 2][low]),
};

/**
 * The other three lanes, chosen to carry, borrow and saturate into the one
 * under test.
 */
const NEIGHBOURS = [[0, 0], [0xff, 0xff], [0, 0xff], [0x80, 0x7f], [
  0x7f,
  0x01,
]];

function sweepLane(prefix, suffix, lane) {
  const fn = firmbits[`__${prefix}${suffix}`];
  const place = (byte, around) =>
    [3, 2, 1, 0].reduce(
      (word, i) => word * 256 + (i === lane ? byte : around),
      0,
    );
  for (const [aroundA, aroundB] of NEIGHBOURS) {
    for (let pair = 0; pair < 65536; pair++) {
      const [a, b] = [place(pair >> 8, aroundA), place(pair & 0xff, aroundB)];
      const before = firmbits.__get_APSR();
      const { value, ge } = laneModel(prefix, suffix, a, b);
      if (
        fn(a, b) !== value ||
        firmbits.__get_APSR() !== (ge === undefined ? before : ge << 16)
      ) {
        throw new Error(
          `${fn.name}(${a}, ${b}) differs from the model in value or flags`,
        );
      }
    }
  }
}

function withProgress(name, parts, runPart, summary) {
  const print = (text) => Deno.stdout.writeSync(new TextEncoder().encode(text));
  print(name.padEnd(20));
  for (let part = 0; part < parts; part++) {
    runPart(part);
    if ((part + 1) % Math.ceil(parts / 32) === 0) print(".");
  }
  print(` ${summary}\n`);
}

for (const prefix of PREFIXES) {
  for (const suffix of ["ADD8", "SUB8"]) {
    withProgress(
      `__${prefix}${suffix}`,
      4,
      (lane) => sweepLane(prefix, suffix, lane),
      "all pairs agree in each lane",
    );
  }
}
for (const [name, model] of Object.entries(MODELS)) {
  // A copy of the loop for each function, so that V8 inlines it.
  const { sweep } = await import(`./sweep.ts?${name}`);
  withProgress(
    name,
    256,
    (topByte) => sweep(firmbits[name], model, topByte),
    "all 2^32 inputs agree",
  );
}
