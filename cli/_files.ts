// The files that the command was given, and the chip that they are for.
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { programOf } from "../cmsis/firmware/firmware.ts";
import { writeModule } from "../cmsis/firmware/types/_module.ts";
import { Chip, Device, Firmware } from "../mod.ts";
import { type Request, UsageError } from "./_request.ts";

export interface Files {
  readonly firmware: Firmware;
  readonly device: Device | undefined;
  readonly chip: Chip | undefined;
}

export function read(path: string): Uint8Array {
  try {
    return readFileSync(path);
  } catch (error) {
    const { code, message } = error as Error & { code?: string };
    throw new UsageError(
      `cannot read ${path}: ${
        code === "ENOENT" ? "there is no such file" : message
      }`,
    );
  }
}

export function readFiles(
  { elf, svd, chip }: Request,
  onWarning: (text: string) => void,
): Files {
  const firmware = new Firmware(read(elf), { onWarning });
  return {
    firmware,
    device: svd === undefined
      ? undefined
      : new Device(read(svd), { onWarning }),
    chip: chip === undefined ? Chip.of(firmware) : new Chip(chip),
  };
}

export function typesOf(elf: string): string {
  return writeModule(
    programOf("types", new Firmware(read(elf))),
    basename(elf),
  );
}
