// The table of what each instruction reads and writes, against running the instruction.
import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { CV, NZ, S0 } from "../../../cmsis/core/_follower.ts";
import { Core, valuesOf } from "../../../cmsis/core/core.ts";
import { storeBits } from "../../../cmsis/core/system/_stored.ts";
import { CPACR, CPACR_FPU } from "../../../cmsis/core/system/fpu.ts";
import { Cpu, FloatRegisters } from "../../../cmsis/firmware/thumb/_cpu.ts";
import {
  decode,
  matcherOf,
  matchers,
} from "../../../cmsis/firmware/thumb/_decode.ts";
import { effectsOf } from "../../../cmsis/firmware/thumb/_effects.ts";
import { seededRandom } from "../../support/random.ts";

const DATA = [...Array(CV + 1).keys()].filter((it) => it !== 13);
const random = seededRandom(25);
const { machine } = valuesOf("test", new Core({ model: "cortex-m7" }));
storeBits(machine, CPACR, CPACR_FPU);
machine.usesFpu = true;

/** Memory is a function of the address, so that a load shows where it came from. */
function outcomeOf(run, inputs) {
  const cpu = new Cpu(machine, { start: 0, end: 0 });
  const stores = [];
  cpu.load = cpu.loadSaved = (at) => Math.imul(at, 0x9e3779b1) | 1;
  cpu.loadAs = cpu.loadAligned = (_, at) => cpu.load(at);
  cpu.storeSaved = (at, value) => stores.push(at, value) * 0;
  cpu.store = cpu.storeAs = cpu.storeAligned = (a, b, value) =>
    cpu.storeSaved(typeof a === "number" ? a : b, value);
  cpu.r.set(inputs.slice(0, NZ));
  cpu.r[13] = machine.msp = 0x20001000;
  (cpu.fpu = new FloatRegisters()).words.set(inputs.slice(S0, CV));
  cpu.nzcv = inputs[NZ] & 12 | inputs[CV] & 3;
  machine.fpscr = machine.apsr = 0;
  run(cpu);
  const values = [
    ...cpu.r.slice(0, NZ),
    cpu.nzcv & 12,
    ...cpu.fpu.words,
    cpu.nzcv & 3,
  ];
  return { values, rest: `${stores} ${cpu.next}` };
}

function check(word, size, run) {
  const { sources, results, address, transfers, isLoad } = effectsOf(
    word,
    size,
    false,
  );
  const inputs = DATA.map(() => 0).concat(0).map((_, i) =>
    i === NZ ? random() & 12 : i === CV ? random() & 3 : random() | 1
  );
  const before = outcomeOf(run, inputs);
  const written = [...results, ...isLoad ? transfers : []];
  const read = [...sources, ...address, ...isLoad ? [] : transfers];
  const problems = DATA.filter((it) =>
    before.values[it] !== inputs[it] && !written.includes(it) &&
    !address.includes(it)
  )
    .map((it) => `writes ${it}`);
  const others = inputs.map((value, i) =>
    read.includes(i)
      ? value
      : value ^ (i === NZ ? 12 : i === CV ? 3 : 0x01010102)
  );
  const after = outcomeOf(run, others);
  // Logical instructions keep V, and some shifts C.
  const differs = written.filter((it) =>
    it >= 0 && it !== CV && before.values[it] !== after.values[it]
  );
  if (differs.length > 0 || before.rest !== after.rest) {
    problems.push("reads more");
  }
  return problems;
}

describe("the effects of an instruction", () => {
  it("name all that it reads and writes", () => {
    const wrong = new Map();
    let checked = 0;
    for (const matcher of matchers()) {
      // These reach the core's own state, which carries no followed value.
      if (
        /^(it|svc|bkpt|udf|cps|hint|m[rs][rs]|vm[rs][rs]|vcmp|vsel|barrier|clrex)/
          .test(matcher.name)
      ) continue;
      const size = matcher.bits.length / 8;
      for (let i = 0; i < 40; i++) {
        const word = (random() & ~matcher.mask | matcher.value) &
          (size === 2 ? 0xffff : -1);
        const place = { pc: 0x1004, inItBlock: false, model: machine.model };
        const run = matcherOf(word, size) === matcher &&
          decode(word, size, place);
        if (!run) continue;
        try {
          for (const it of machine.run(() => check(word, size, run))) {
            wrong.set(matcher.name, `${(word >>> 0).toString(16)} ${it}`);
          }
          checked++;
        } catch (error) {
          assert(
            error.name === "Fault" || /for ever/.test(error.message),
            error,
          );
        }
      }
    }
    assertEquals([...wrong], []);
    assert(checked > 3000, `${checked}`);
  });
});
