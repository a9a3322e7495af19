// The rules' bugs, fixes and correct idioms, as each compiler makes them for each core.
import { fileURLToPath } from "node:url";
import { Firmware } from "../../cmsis/mod.ts";
import { exec } from "../support/exec.ts";
import {
  BUG_CASES,
  IDIOM_CASES,
  RULES_FLAGS,
  TASK_CASES,
} from "../support/rule_cases.ts";
import { inTempDir } from "./qemu.ts";

const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));
const COMPILERS = [
  "arm-none-eabi-gcc",
  "clang --target=arm-none-eabi -fuse-ld=lld",
];
const PROGRAMS = [
  ["bugs", "", BUG_CASES],
  ["idioms", "", IDIOM_CASES],
  ["kernel", "", TASK_CASES],
  ["kernel", " -DON_MSP", TASK_CASES],
];

export async function compareRules() {
  const builds = COMPILERS.flatMap((compiler) =>
    ["m0plus", "m4"].flatMap((core) =>
      ["O0", "Os", "O2"].map((level) =>
        `${compiler} -mcpu=cortex-${core} -mfloat-abi=soft -${level}`
      )
    )
  );
  const failures = [];
  await inTempDir(async (dir) => {
    for (const build of builds) {
      for (const [source, defines, cases] of PROGRAMS) {
        const [command, ...flags] =
          `${build}${defines} ${RULES_FLAGS} -g -ffreestanding -nostdlib -Wl,-e,0,-n -o fw.elf`
            .split(" ");
        const files = [
          `-T${pathOf("../../examples/c/link.ld")}`,
          pathOf(`../cmsis/rules/c/${source}.c`),
        ];
        await exec(dir, command, [...flags, ...files]);
        const firmware = new Firmware(await Deno.readFile(`${dir}/fw.elf`));
        for (const [name, check] of cases) {
          try {
            check(firmware);
          } catch (error) {
            failures.push(`${build}${defines}, ${name}: ${error.message}`);
          }
        }
      }
    }
  });
  if (failures.length > 0) throw new Error(failures.join("\n"));
  return `rules: ${
    BUG_CASES.length + 2 * TASK_CASES.length
  } bugs, their fixes and ${IDIOM_CASES.length} idioms get their verdicts in ${builds.length} builds`;
}
