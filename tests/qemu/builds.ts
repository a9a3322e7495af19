// Reads the same two programs as many compilers' flags describe them.
import { fileURLToPath } from "node:url";
import { exec } from "../support/exec.ts";
import { checkClasses, checkVariety } from "../support/variety.ts";
import { inTempDir } from "./qemu.ts";

const SOURCES = fileURLToPath(new URL("../cmsis/firmware/c", import.meta.url));
const COMPILERS = {
  "arm-none-eabi-gcc": "-mfp16-format=ieee",
  "clang": "--target=arm-none-eabi -fuse-ld=lld",
};
const FLOATS = ["-mfloat-abi=hard", "-mfloat-abi=softfp"];
const DEBUG = [
  "-gdwarf-2 -gstrict-dwarf",
  "-gdwarf-3",
  "-gdwarf-4 -fdebug-types-section",
  "-gdwarf-5 -fdebug-types-section",
  "-g3 -ffunction-sections -fdata-sections",
  "-g -gz -Wl,--compress-debug-sections=zlib",
];

/** Throws at the first wrong value. Returns what was compared. */
export async function compareBuilds() {
  let count = 0;
  for (const [compiler, own] of Object.entries(COMPILERS)) {
    const builds = ["-O0", "-O2", "-Os"].flatMap((level) =>
      FLOATS.flatMap((float) =>
        DEBUG.map((debug) => `${own} ${level} ${float} ${debug}`)
      )
    );
    for (const flags of builds) {
      await inTempDir(async (dir) => {
        const [variety, classes] = await Promise.all(
          ["variety.c", "classes.cpp"].map(async (source) => {
            const common =
              "-mcpu=cortex-m4 -mfpu=fpv4-sp-d16 -fno-exceptions -ffreestanding -nostdlib -Wl,-e,0";
            await exec(dir, compiler, [
              ...`${common} ${flags} -o ${source}.elf`.split(" "),
              `${SOURCES}/${source}`,
            ]);
            return Deno.readFile(`${dir}/${source}.elf`);
          }),
        );
        try {
          checkVariety(variety, { hasHalves: compiler !== "clang" });
          checkClasses(classes);
        } catch (cause) {
          throw new Error(`${compiler} ${flags}: ${cause.message}`, { cause });
        }
        count += 2;
      });
    }
  }
  return `${count} builds give the values that their source says`;
}
