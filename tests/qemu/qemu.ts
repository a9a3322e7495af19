import { fileURLToPath } from "node:url";
import { exec } from "../support/exec.ts";

const FIRMWARE = fileURLToPath(new URL("firmware", import.meta.url));

/**
 * Builds firmware/`program` and runs it on QEMU's Cortex-M4. Returns its
 * output.
 */
export async function runOnQemu(
  program: string,
  input: Uint32Array,
  assembly = "",
) {
  const dir = await Deno.makeTempDir();
  try {
    await Deno.writeFile(`${dir}/input.bin`, new Uint8Array(input.buffer));
    await Deno.writeTextFile(`${dir}/stubs.s`, assembly);
    await exec(dir, "arm-none-eabi-gcc", [
      ..."-mcpu=cortex-m4 -O1 -Wall -Werror -ffreestanding -nostdlib -o fw.elf stubs.s"
        .split(" "),
      "-Wl,--section-start=.vectors=0,-Ttext=0x400,-Tbss=0x20000000,-e,reset",
      `${FIRMWARE}/runtime.c`,
      `${FIRMWARE}/${program}`,
    ]);
    await exec(
      dir,
      "qemu-system-arm",
      "-M mps2-an386 -display none -nic none -semihosting -kernel fw.elf".split(
        " ",
      ),
    );
    return new Uint32Array((await Deno.readFile(`${dir}/output.bin`)).buffer);
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
    throw new Error(
      "needs the packages qemu-system-arm and gcc-arm-none-eabi",
      { cause: error },
    );
  } finally {
    await Deno.remove(dir, { recursive: true });
  }
}
