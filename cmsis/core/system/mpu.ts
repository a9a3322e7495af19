// The memory protection unit: Armv6-M's and Armv7-M's, and Armv8-M's.
import { hex } from "../_faults.ts";
import type { Machine } from "../_machine.ts";
import type { Model } from "../_models.ts";
import { Fault } from "../errors.ts";
import { decodeV7, decodeV8, holds, type MpuRegion } from "./_mpu_region.ts";
import type { Register, Registers } from "./_register.ts";
import { holding, storeBits, storedBits } from "./_stored.ts";
import {
  MPU_CTRL_ENABLE_Msk,
  MPU_CTRL_HFNMIENA_Msk,
  MPU_CTRL_PRIVDEFENA_Msk,
} from "./mpu_bits.ts";

export const MPU_TYPE = 0xe000ed90;
export const MPU_CTRL = 0xe000ed94;
export const MPU_RNR = 0xe000ed98;
export const MPU_RBAR = 0xe000ed9c;
/** RLAR in Armv8-M. */
export const MPU_RASR = 0xe000eda0;
export const MPU_MAIR = 0xe000edc0;

const RBAR_VALID = 0x10;
const ALIASES = 4;

/** Where a region's two words are kept. No register has so low an address. */
const keyOf = (region: number, word: number): number => 2 * region + word;

/** Brings `machine.mpu` up to date, with the highest region first. */
function decode(machine: Machine): void {
  const { model } = machine;
  const regions: MpuRegion[] = [];
  for (let i = machine.mpuRegions - 1; i >= 0; i--) {
    const [first, second] = [0, 1].map((word) =>
      storedBits(machine, keyOf(i, word))
    );
    if (second & 1) {
      regions.push((model.v8 ? decodeV8 : decodeV7)(i, first, second));
    }
  }
  const isOn = storedBits(machine, MPU_CTRL) & MPU_CTRL_ENABLE_Msk;
  machine.mpu = isOn ? regions : undefined;
  machine.processor?.forgetPages();
}

export function turnMpuOff(machine: Machine): void {
  if (machine.mpu === undefined) return;
  storeBits(machine, MPU_CTRL, 0);
  decode(machine);
}

export function regionAt(
  { mpu }: Machine,
  address: number,
): MpuRegion | undefined {
  return mpu?.find((region) => holds(region, address));
}

function isBypassed(machine: Machine, address: number): boolean {
  if (machine.inHardware || address >>> 20 === 0xe00) return true;
  const isUrgent = machine.nvic.faultmask !== 0 ||
    (machine.handling?.priority ?? 0) < 0;
  return isUrgent &&
    (storedBits(machine, MPU_CTRL) & MPU_CTRL_HFNMIENA_Msk) === 0;
}

function refusalAt(
  machine: Machine,
  address: number,
  wanted: number,
  isPrivileged: boolean,
): string | undefined {
  const region = regionAt(machine, address);
  if (region === undefined) {
    const hasDefault = isPrivileged &&
      storedBits(machine, MPU_CTRL) & MPU_CTRL_PRIVDEFENA_Msk;
    return hasDefault ? undefined : "lies in no region of the MPU";
  }
  const other = machine.model.v8 &&
    machine.mpu!.find((it) => it !== region && holds(it, address));
  if (other) {
    return `lies in both MPU regions ${other.number} and ${region.number}`;
  }
  if (wanted & (isPrivileged ? region.privileged : region.unprivileged)) return;
  const span = `${hex(region.start)}..${hex(region.end - 1)}`;
  const who = region.privileged & wanted ? " without privilege" : "";
  return `is forbidden${who} by MPU region ${region.number} (${span})`;
}

/** Why the enabled MPU forbids an access, if it does. */
export function mpuRefusal(
  machine: Machine,
  address: number,
  size: number,
  wanted: number,
  isPrivileged: boolean,
): string | undefined {
  if (isBypassed(machine, address)) return;
  const first = refusalAt(machine, address, wanted, isPrivileged);
  return first ??
    (address % 32 + size > 32
      ? refusalAt(machine, address + size - 1, wanted, isPrivileged)
      : undefined);
}

/** RBAR (`word` 0), or RASR or RLAR, or one of their aliases. */
function regionWord(
  model: Model,
  alias: number,
  word: number,
): Register<Machine> {
  const selected = (machine: Machine) => {
    const number = storedBits(machine, MPU_RNR);
    return model.v8 && alias > 0 ? number & ~3 | alias : number;
  };
  const isV7Base = word === 0 && !model.v8;
  const baseMask = model.mainline ? ~0x1f : ~0xff;
  const mask = model.v8 ? [-1, ~0x10][word] : [baseMask, 0x173fff3f][word];
  const name = word === 0 ? "RBAR" : model.v8 ? "RLAR" : "RASR";
  return {
    name: `MPU.${name}${alias > 0 ? `_A${alias}` : ""}`,
    takesBytes: () => model.mainline && !isV7Base,
    read: (machine) =>
      storedBits(machine, keyOf(selected(machine), word)) |
      (isV7Base ? selected(machine) : 0),
    write(machine, value, lanes) {
      if (isV7Base && value & RBAR_VALID) select(machine, value & 15);
      const key = keyOf(selected(machine), word);
      storeBits(machine, key, storedBits(machine, key) & ~lanes | value & mask);
      decode(machine);
    },
  };
}

function select(machine: Machine, region: number): void {
  const count = machine.mpuRegions;
  if (region >= count) {
    throw new Fault(
      "Unpredictable",
      `the code selects MPU region ${region}, but this ${machine.model.name} has ${count}`,
    );
  }
  storeBits(machine, MPU_RNR, region);
}

export function mpuRegisters(model: Model): Registers<Machine> {
  const type = {
    [MPU_TYPE]: {
      name: "MPU.TYPE",
      read: ({ mpuRegions }: Machine) => mpuRegions << 8,
      write() {},
    },
  };
  if (model.mpuRegions === 0) return type;
  const registers: Record<number, Register<Machine>> = {
    ...type,
    [MPU_CTRL]: {
      name: "MPU.CTRL",
      read: (machine) => storedBits(machine, MPU_CTRL),
      write(machine, value) {
        storeBits(machine, MPU_CTRL, machine.mpuRegions === 0 ? 0 : value & 7);
        decode(machine);
      },
    },
    [MPU_RNR]: {
      name: "MPU.RNR",
      read: (machine) => storedBits(machine, MPU_RNR),
      write: (machine, value) => select(machine, value & 0xff),
    },
    ...model.v8 &&
      {
        ...holding("MPU.MAIR0", MPU_MAIR),
        ...holding("MPU.MAIR1", MPU_MAIR + 4),
      },
  };
  for (let alias = 0; alias < (model.mainline ? ALIASES : 1); alias++) {
    registers[MPU_RBAR + 8 * alias] = regionWord(model, alias, 0);
    registers[MPU_RASR + 8 * alias] = regionWord(model, alias, 1);
  }
  return registers;
}
