// Builds test programs, and runs them on QEMU and on firmbits.
import { fileURLToPath } from "node:url";
import { Core, Firmware } from "../../cmsis/mod.ts";
import { exec } from "../support/exec.ts";

const FIRMWARE = fileURLToPath(new URL("firmware", import.meta.url));
const MPS2 = { flash: 0, ram: 0x20000000, ramSize: 0x100000 };
const SECURE = { flash: 0x10000000, ram: 0x38000000, ramSize: 0x100000 };

/** QEMU has no M0+ or M23, so their code runs on a core that includes it. */
export const BOARDS = {
  "cortex-m0": { ...MPS2, machine: "microbit", ramSize: 0x4000 },
  "cortex-m0plus": { ...MPS2, machine: "mps2-an385" },
  "cortex-m3": { ...MPS2, machine: "mps2-an385" },
  "cortex-m4": { ...MPS2, machine: "mps2-an386", fpu: "fpv4-sp-d16" },
  "cortex-m7": { ...MPS2, machine: "mps2-an500", fpu: "fpv5-d16" },
  "cortex-m23": { ...SECURE, machine: "mps2-an505" },
  "cortex-m33": { ...SECURE, machine: "mps2-an505", fpu: "fpv5-sp-d16" },
};

export async function inTempDir(work) {
  const dir = await Deno.makeTempDir();
  try {
    return await work(dir);
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
    throw new Error("needs the packages that .ci/run installs", {
      cause: error,
    });
  } finally {
    await Deno.remove(dir, { recursive: true });
  }
}

/** Links `files` with the runtime into `dir`/fw.elf, and returns its bytes. */
export async function build(
  dir,
  files,
  { model = "cortex-m4", compiler = "gcc", flags = "-O1", hardFloat = false } =
    {},
) {
  const { flash, ram, ramSize, fpu } = BOARDS[model];
  const target = [
    `-mcpu=${model}`,
    "-mthumb",
    ...hardFloat && fpu
      ? ["-mfloat-abi=hard", `-mfpu=${fpu}`]
      : ["-mfloat-abi=soft"],
  ];
  const libraries = await Promise.all(
    ["libc.a", "libgcc.a"].map(async (name) =>
      (await exec(dir, "arm-none-eabi-gcc", [
        ...target,
        `-print-file-name=${name}`,
      ])).trim()
    ),
  );
  const symbols = Object.entries({
    FLASH_START: flash,
    RAM_START: ram,
    RAM_SIZE: ramSize,
  });
  const sources = ["runtime.c", ...files].map((file) =>
    file.startsWith("./") ? file : `${FIRMWARE}/${file}`
  );
  const compile = [...target, ...flags.split(" "), `-I${FIRMWARE}`, ...sources];
  const link = [
    ...symbols.map(([name, value]) => `--defsym=${name}=${value}`),
    `-T${FIRMWARE}/link.ld`,
  ];
  if (compiler === "gcc") {
    await exec(dir, "arm-none-eabi-gcc", [
      ...compile,
      "-nostdlib",
      `-Wl,${link}`,
      ...libraries,
      "-o",
      "fw.elf",
    ]);
  } else {
    // Clang's driver for bare metal cannot link with LTO.
    await exec(dir, "clang", [
      "--target=arm-none-eabi",
      "-fshort-enums",
      "-isystem/usr/include/newlib",
      "-c",
      ...compile,
    ]);
    const objects = sources.map((file) => file.replace(/^.*\/|\w$/g, "") + "o");
    await exec(dir, "ld.lld", [
      ...link,
      ...objects,
      ...libraries,
      "-o",
      "fw.elf",
    ]);
  }
  return Deno.readFile(`${dir}/fw.elf`);
}

/** Runs `dir`/fw.elf, and returns the words that it wrote. */
export async function onQemu(dir, model, input = new Uint32Array(0)) {
  await Deno.writeFile(`${dir}/input.bin`, new Uint8Array(input.buffer));
  const options = `-M ${
    BOARDS[model].machine
  } -display none -nic none -semihosting-config enable=on,userspace=on -kernel fw.elf`;
  await exec(dir, "timeout", ["60", "qemu-system-arm", ...options.split(" ")]);
  return new Uint32Array((await Deno.readFile(`${dir}/output.bin`)).buffer);
}

/** The same on firmbits, from reset, with the host's side of the runtime replaced. */
export function onFirmbits(
  elf,
  model,
  input = new Uint32Array(0),
  maxInstructions = 1e9,
  options = {},
) {
  const core = new Core({ model, priorityBits: 8 });
  const c = new Firmware(elf, { onWarning() {} }).load(core, {
    maxInstructions,
    ...options,
  });
  const output = [];
  let read = 0;
  c.replace("semihost", (operation, argument) => {
    if (operation === 0x18) c.stop();
    if (operation !== 5 && operation !== 6) return 0;
    const block = core.pointer("u32", argument);
    const [words, count] = [
      core.pointer("u32", block.get(1)),
      block.get(2) / 4,
    ];
    if (operation === 6 && read + count > input.length) return 1;
    for (let i = 0; i < count; i++) {
      if (operation === 5) output.push(words.get(i));
      else words.set(i, input[read++]);
    }
    return 0;
  });
  c.reset();
  return Uint32Array.from(output);
}

/** Builds firmware/`program` and runs it on QEMU's Cortex-M4. */
export function runOnQemu(program: string, input: Uint32Array, assembly = "") {
  return inTempDir(async (dir) => {
    await Deno.writeTextFile(`${dir}/stubs.s`, assembly);
    await build(dir, [program, "./stubs.s"], { flags: "-O1 -Wall -Werror" });
    return onQemu(dir, "cortex-m4", input);
  });
}
