// The comparison with the naive enumerator at length:
// `deno task test:soundness [programs of each kind] [first seed]`.
import { checkEndlessProgram } from "../support/endless_soundness.ts";
import { checkLoopProgram } from "../support/loop_soundness.ts";
import { checkRaceProgram } from "../support/race_soundness.ts";
import { checkRuleProgram } from "../support/rule_soundness.ts";
import { checkProgram, KINDS } from "../support/soundness.ts";

const [count = 1000, first = 0] = Deno.args.map(Number);
for (const kind of KINDS) {
  for (let seed = first; seed < first + count; seed++) {
    checkProgram(seed, kind, seed % 10 === 1);
  }
  console.log(`${count} ${kind} programs agree`);
}
// Each of these runs in five forms, through hundreds of rounds.
const loops = Math.ceil(count / 10);
for (let seed = first; seed < first + loops; seed++) checkLoopProgram(seed);
console.log(`${loops} programs with long loops agree`);
for (let seed = first; seed < first + loops; seed++) checkEndlessProgram(seed);
console.log(`${loops} endless programs get their verdict`);
for (let seed = first; seed < first + loops; seed++) checkRaceProgram(seed);
console.log(`${loops} programs have the same races in each form`);
for (let seed = first; seed < first + 2 * loops; seed++) checkRuleProgram(seed);
console.log(`${2 * loops} compiled programs break the same rules in each form`);
