import { BOARDS, build, inTempDir, onFirmbits, onQemu } from "./qemu.ts";

/** QEMU has no M0+ or M23, and their faults differ from those of its stand-ins. */
const MODELS = Object.keys(BOARDS).filter((it) => !/plus|23/.test(it));
const REACHED_THE_END = 0xd0e;

/** Throws at the first difference. Returns what was compared. */
export async function compareSystem(random) {
  let faults = 0;
  for (const model of MODELS) {
    await inTempDir(async (dir) => {
      const elf = await build(dir, ["system.c"], { model, hardFloat: true });
      const input = Uint32Array.from({ length: 500 }, () => random());
      const expected = await onQemu(dir, model, input);
      const actual = onFirmbits(elf, model, input, 1e7, {
        faultHandlers: true,
      });
      const at = [...expected, -1].findIndex((word, i) =>
        word !== (actual[i] ?? -1)
      );
      if (at >= 0 || !expected.includes(REACHED_THE_END)) {
        const around = (words) =>
          [...words.slice(Math.max(at - 8, 0), at + 4)].map((it) =>
            it.toString(16)
          );
        throw new Error(
          `the system, ${model}, word ${at}:\nQEMU     ${
            around(expected)
          }\nfirmbits ${around(actual)}`,
        );
      }
      faults += expected.filter((word) => word >>> 24 === 0xfa).length;
    });
  }
  return `${faults} faults, the MPU and lazy stacking are as on QEMU, on ${MODELS.length} cores`;
}
