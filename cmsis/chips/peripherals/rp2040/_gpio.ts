import type { PeripheralDescription as Description } from "../../description.ts";
import { merged, range } from "../_build.ts";

const PINS = /* @__PURE__ */ range(30);
/** Each INTR has four bits for each of eight pins: low, high, falling and rising. */
const GROUPS = /* @__PURE__ */ range(4);
const SIO_FUNCTION = 5;

function setBit(word: string, n: number, value: string): string {
  return `${word} = ${word} & ~${1 << n} | (${value}) << ${n}`;
}

/** A group's eight bits of `word`, each moved to bit 0 of its four. */
function spread(word: string, group: number): string {
  return `(${
    range(8).map((i) => `(${word} >> ${8 * group + i} & 1) << ${4 * i}`).join(
      " | ",
    )
  })`;
}

export function pads(): Description {
  return {
    name: "PADS_BANK0",
    base: 0x4001c000,
    registers: merged(
      PINS,
      (n) => ({ [`GPIO${n}`]: { at: 4 + 4 * n, reset: 0x56 } }),
    ),
    state: { pulledUp: 0 },
    rules: PINS.map((n) => ({
      on: `write GPIO${n}`,
      do: setBit("pulledUp", n, "value >> 3 & 1"),
    })),
  };
}

export function ioBank(): Description {
  const edges = (n: number) =>
    `edges${n} |= ${spread("(previous & ~value)", n)} << 2 | ${
      spread("(value & ~previous)", n)
    } << 3;`;
  return {
    name: "IO_BANK0",
    base: 0x40014000,
    registers: {
      ...merged(
        PINS,
        (n) => ({ [`GPIO${n}_CTRL`]: { at: 8 * n + 4, reset: 0x1f } }),
      ),
      ...merged(GROUPS, (n) => ({
        [`INTR${n}`]: { at: 0x0f0 + 4 * n, access: "r" as const },
        [`PROC0_INTE${n}`]: { at: 0x100 + 4 * n },
        [`PROC0_INTF${n}`]: { at: 0x110 + 4 * n },
        [`PROC0_INTS${n}`]: { at: 0x120 + 4 * n, access: "r" as const },
      })),
    },
    state: {
      pins: 0,
      driven: 0,
      ofSio: 0,
      ...merged(GROUPS, (n) => ({ [`edges${n}`]: 0 })),
    },
    retains: ["pins", "driven"],
    defines: {
      outputs: "SIO.GPIO_OE & ofSio",
      levels:
        "outputs & SIO.GPIO_OUT | ~outputs & (driven & pins | ~driven & PADS_BANK0.pulledUp)",
    },
    mirrors: merged(GROUPS, (n) => ({
      [`INTR${n}`]: `(edges${n} | 0x11111111 + ${spread("levels", n)}) & ${
        n < 3 ? 0xffffffff : 0xffffff
      }`,
      [`PROC0_INTS${n}`]:
        `(PROC0_INTE${n} ? INTR${n} & PROC0_INTE${n} : 0) | PROC0_INTF${n}`,
    })),
    lines: [{
      irq: 13,
      while: GROUPS.map((n) => `PROC0_INTS${n}`).join(" || "),
    }],
    rules: [
      { on: "change levels", do: GROUPS.map(edges).join("") },
      ...GROUPS.map((n) => ({
        on: `write INTR${n}`,
        do: `edges${n} &= ~value`,
      })),
      ...PINS.flatMap((n) => [{
        on: `write GPIO${n}_CTRL`,
        do: setBit("ofSio", n, `(value & 31) == ${SIO_FUNCTION}`),
      }, {
        name: `pin ${n} toggles`,
        on: "outside",
        if: `PROC0_INTE${n >> 3} >> ${n % 8 * 4} & 15`,
        do: `${setBit("pins", n, `~levels >> ${n} & 1`)}; driven |= ${1 << n}`,
      }]),
    ],
  };
}
