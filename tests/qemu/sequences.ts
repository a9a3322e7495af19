// The twin of firmware/sequences.c. It leaves out what QEMU gets wrong: the
// exclusives keep to one address and size with no plain store, NMI never sets
// FAULTMASK, and nothing sleeps.
import * as c from "../../cmsis/mod.ts";
import { runOnQemu } from "./qemu.ts";

const SEQUENCES = 10_000;
const LENGTH = 64;
const IRQS = 4;
const [ENTER, LEAVE] = [0x1000, 0x2000];
const ICSR_BITS = [28, 26, 28, 26, 27, 25, 31];
const SUFFIX = { 1: "B", 2: "H", 4: "W" };

/** How often each is drawn, and what it does. A returned number is logged. */
const OPERATIONS = [
  [5, "return"],
  [6, (n) => c.NVIC_SetPendingIRQ(n % IRQS)],
  [1, (n) => c.NVIC_ClearPendingIRQ(n % IRQS)],
  [2, (n) => c.NVIC_EnableIRQ(n % IRQS)],
  [1, (n) => c.NVIC_DisableIRQ(n % IRQS)],
  [6, (n, byte) => c.NVIC_SetPriority(n % 6 < IRQS ? n % 6 : n % 6 - 6, byte)],
  [1, (n) => c.NVIC_SetPriorityGrouping(n % 8)],
  [2, (n) => void (c.SCB.ICSR = 1 << ICSR_BITS[n % 7])],
  [2, (n) => c.__set_PRIMASK(n % 3)],
  [
    1,
    (n) =>
      c.__get_IPSR() === 2 ? undefined : c.__set_FAULTMASK(Number(n % 4 === 0)),
  ],
  [2, (n, byte) => c.__set_BASEPRI(n % 2 * byte)],
  [1, (_, byte) => c.__set_BASEPRI_MAX(byte)],
  [
    2,
    () => c.__get_BASEPRI() << 2 | c.__get_FAULTMASK() << 1 | c.__get_PRIMASK(),
  ],
  [
    2,
    (n) =>
      c.NVIC_GetEnableIRQ(n % IRQS) << 2 | c.NVIC_GetPendingIRQ(n % IRQS) << 1 |
      c.NVIC_GetActive(n % IRQS),
  ],
  [3, (_, __, size, cell) => c[`__LDREX${SUFFIX[size]}`](cell)],
  [
    3,
    (_, byte, size, cell) =>
      c[`__STREX${SUFFIX[size]}`](byte * 0x01010101, cell),
  ],
  [1, () => c.__CLREX()],
];
const WEIGHTED = OPERATIONS.flatMap(([weight], code) =>
  Array(weight).fill(code)
);

function simulate(sequence) {
  const core = new c.Core({ model: "cortex-m4", priorityBits: 8 });
  const cell = core.u32(0).address;
  const log = [];
  let next = 1;
  const interpret = () => {
    while (next < LENGTH) {
      const word = sequence[next++];
      const [, operation] = OPERATIONS[word & 0xff];
      if (operation === "return") return;
      const result = operation(
        word >> 8 & 0xff,
        word >> 16 & 0xff,
        sequence[0],
        cell,
      );
      if (result !== undefined) log.push(result);
    }
  };
  core.run(() => {
    for (const irq of [-14, -2, -1, 0, 1, 2, 3]) {
      c.NVIC_SetVector(irq, () => {
        log.push(ENTER | c.__get_IPSR());
        interpret();
        log.push(LEAVE | c.__get_IPSR());
      });
      c.NVIC_EnableIRQ(irq);
    }
    while (next < LENGTH) interpret();
  });
  return log;
}

/** Throws at the first difference. Returns what was compared. */
export async function compareSequences(random) {
  const input = Uint32Array.from({ length: SEQUENCES * LENGTH }, (_, i) => {
    if (i % LENGTH === 0) return 1 << random() % 3;
    // Few distinct priorities, so that ties are common.
    const byte = random() & (random() % 2 ? 0xff : 0xc1);
    return WEIGHTED[random() % WEIGHTED.length] | (random() & 0xff) << 8 |
      byte << 16;
  });
  const output = await runOnQemu("sequences.c", input);
  for (let i = 0, at = 0; i < SEQUENCES; i++, at += 1 + output[at]) {
    const actual = simulate(input.subarray(i * LENGTH, (i + 1) * LENGTH));
    const expected = output.subarray(at + 1, at + 1 + output[at]);
    if (actual.join() !== expected.join()) {
      throw new Error(
        `sequence ${i} differs:\nQEMU     ${expected}\nfirmbits ${actual}`,
      );
    }
  }
  return `${SEQUENCES} NVIC, mask and monitor sequences of ${
    LENGTH - 1
  } operations agree`;
}
