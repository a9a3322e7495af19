// One image on QEMU's STM32F405 and on the described chip: the UART must say the same.
import { deepStrictEqual } from "node:assert";
import { fileURLToPath } from "node:url";
import { Chip, Core, Firmware } from "../../cmsis/mod.ts";

const ELF = fileURLToPath(
  new URL("../cmsis/chips/c/stm32f4_app.elf", import.meta.url),
);
const BANNER_BYTES = "ready\n".length;
const OPTIONS =
  "-M netduinoplus2 -display none -monitor none -serial null -serial stdio";

async function onQemu(input: Uint8Array) {
  const child = new Deno.Command("timeout", {
    args: ["20", "qemu-system-arm", ...OPTIONS.split(" "), "-kernel", ELF],
    stdin: "piped",
    stdout: "piped",
    stderr: "null",
  }).spawn();
  const [writer, output] = [child.stdin.getWriter(), []];
  for await (const bytes of child.stdout) {
    output.push(...bytes);
    // QEMU drops what comes before the receiver is on, so each byte waits for an answer.
    const next = output.length - BANNER_BYTES;
    if (next >= input.length) break;
    if (next >= 0) await writer.write(input.subarray(next, next + 1));
  }
  child.kill();
  await child.status;
  return output;
}

export async function compareChips(random) {
  const input = Uint8Array.from(
    { length: 200 },
    () => 48 + (random() >>> 8) % 75,
  );
  const firmware = new Firmware(await Deno.readFile(ELF));
  const chip = Chip.of(firmware);
  const core = new Core(chip.coreOptions);
  const [c, board] = [firmware.load(core), chip.load(core)];
  board.feed("USART2", input);
  c.runFor(1e8);
  deepStrictEqual([...board.output("USART2")], await onQemu(input));
  return `chips: the UART answers ${input.length} bytes as QEMU's does`;
}
