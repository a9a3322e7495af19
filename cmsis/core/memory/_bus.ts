// Every load and store with its checks. Addresses here are unsigned.
import { ecb_ctz32, ecb_popcount32 } from "../../../ecb/count.ts";
import { hex, usageFault } from "../_faults.ts";
import type { Machine } from "../_machine.ts";
import { Fault, type FaultKind } from "../errors.ts";
import {
  isPrivateBus,
  type SystemRegister,
  systemRegisterAt,
} from "../system/_system_space.ts";
import { READ, WRITE } from "../system/_mpu_region.ts";
import { mpuRefusal } from "../system/mpu.ts";
import { type Access, lanesOf, transferOf, wrap } from "./_access.ts";
import { bitBandTarget } from "./_bit_band.ts";
import type { Device } from "./_memory.ts";
import { nameWithin, overlaps } from "./_objects.ts";
import { Region } from "./_region.ts";
import { explainUnmapped } from "./_unmapped.ts";

/** The name of the variable or register at `address`, or else the address. */
export function describeAddress(machine: Machine, address: number): string {
  const object = machine.memory.objectAt(address);
  if (object !== undefined) return nameWithin(object, address) ?? hex(address);
  return systemRegisterAt(machine.model, address)?.name ??
    machine.memory.fallback?.nameAt(address) ?? hex(address);
}

/** The same for a reader, to whom a heap block means more than the heap's array. */
export function displayAddress(machine: Machine, address: number): string {
  return machine.processor?.heapNameAt(address) ??
    describeAddress(machine, address);
}

function explain(
  machine: Machine,
  { operation, bits }: Access,
  address: number,
  problem: string,
): string {
  const place = describeAddress(machine, address);
  const where = place === hex(address) ? place : `${place} (${hex(address)})`;
  return `${operation} of ${bits} bits at ${where} ${problem}`;
}

/** Throws if the enabled MPU forbids the access. */
export function checkRights(
  machine: Machine,
  access: Access,
  address: number,
  isWrite: boolean,
  isPrivileged: boolean,
): void {
  const wanted = isWrite ? WRITE : READ;
  const problem = mpuRefusal(
    machine,
    address,
    access.size,
    wanted,
    isPrivileged,
  );
  if (problem === undefined) return;
  throw new Fault(
    "MemManage",
    explain(machine, access, address, problem),
    address,
  );
}

/** Throws the fault that the access causes, if any, or finds its target. */
function route(
  machine: Machine,
  access: Access,
  address: number,
  isWrite: boolean,
): Region | Device | SystemRegister {
  const { memory, model } = machine;
  const { size } = access;
  const isAligned = (address & size - 1) === 0;
  if (!isAligned && (access.alignedOnly || machine.trapsUnaligned)) {
    const problem = `is unaligned on the ${model.name}`;
    const message = explain(machine, access, address, problem);
    throw usageFault(model, "UNALIGNED", message, address);
  }
  const area = memory.areaAt(address);
  const target = area ?? systemRegisterAt(model, address) ??
    memory.fallback?.deviceAt(address);
  const privileged = machine.isPrivileged && !access.unprivileged;
  if (machine.mpu) checkRights(machine, access, address, isWrite, privileged);
  let kind: FaultKind = "BusFault";
  let problem: string | undefined;
  if (!privileged && isPrivateBus(address) && !isOpen(machine, target)) {
    problem = "needs privilege";
  } else if (target === undefined) {
    problem = `reaches no RAM or register. It is ${
      explainUnmapped(machine, address)
    }`;
  } else if (area && address + size > area.end) {
    problem = "reaches no RAM or register";
  } else if (!privileged && isProtected(machine, address, size)) {
    [kind, problem] = ["MemManage", "needs privilege"];
  } else if (target instanceof Region) {
    if (isWrite && target.readOnly) {
      const flash = machine.chip?.flashAt(address);
      if (flash && isAligned) return flash;
      problem = "finds read-only memory";
    } else memory.recent = target;
  } else if (!isAligned) {
    problem = "is unaligned in a register";
  } else if ("start" in target) {
    problem = target.refusal?.(isWrite, size);
  } else if (isWrite && size < 4 && !target.takesBytes?.(model)) {
    problem = "finds a register that takes only 32-bit writes";
  }
  if (problem === undefined) return target!;
  throw new Fault(kind, explain(machine, access, address, problem), address);
}

function isOpen(
  machine: Machine,
  target: Region | Device | SystemRegister | undefined,
): boolean {
  return (target as SystemRegister | undefined)?.isOpen?.(machine) ?? false;
}

function isProtected(
  { memory }: Machine,
  start: number,
  size: number,
): boolean {
  const span = { start, end: start + size };
  return memory.privilegedOnly.some((object) => overlaps(object, span));
}

/** Whether an access goes to the `recent` region, and no check could fail. */
function isPlain(machine: Machine, access: Access, address: number): boolean {
  const { start, end } = machine.memory.recent;
  return address >= start && address + access.size <= end &&
    (address & access.size - 1) === 0 && !access.exclusive &&
    !access.unprivileged && !machine.threadIsUnprivileged &&
    machine.mpu === undefined;
}

function usesMonitor(
  { model }: Machine,
  access: Access,
  address: number,
): boolean {
  // On the M33, exclusives to the private bus act as plain accesses.
  return access.exclusive &&
    !(model.name === "cortex-m33" && isPrivateBus(address));
}

function read(
  machine: Machine,
  target: Region | Device | SystemRegister,
  address: number,
  size: number,
): number {
  if (target instanceof Region) return target.read(address, size);
  if ("start" in target) {
    machine.late?.beforePeripheralRead(target);
    return target.read(address, size);
  }
  machine.late?.beforeSystemAccess();
  return target.read(machine) >>> (address << 3);
}

function write(
  machine: Machine,
  target: Region | Device | SystemRegister,
  address: number,
  size: number,
  value: number,
): void {
  if (target instanceof Region) return target.write(address, size, value);
  if ("start" in target) {
    const isLate = machine.late?.deferWrite(target, address, size, value);
    if (!isLate) target.write(address, size, value);
    return;
  }
  machine.late?.beforeSystemAccess();
  const lanes = lanesOf(address, size);
  target.write(machine, (value << (address << 3) & lanes) >>> 0, lanes);
}

function loadWithChecks(
  machine: Machine,
  access: Access,
  alias: number,
): number {
  const bit = bitBandTarget(machine, access, alias);
  const address = bit?.address ?? alias;
  const target = route(machine, access, address, false);
  const value = wrap(access, read(machine, target, address, access.size));
  machine.observer?.accessed(access, "load", address, value);
  if (usesMonitor(machine, access, address)) {
    machine.monitor.arm(address, access.size);
  }
  if (!(target instanceof Region)) machine.release(false);
  return bit === undefined ? value : value >>> bit.index & 1;
}

function storeWithChecks(
  machine: Machine,
  access: Access,
  alias: number,
  value: number,
): number {
  const { operation, size } = access;
  const bit = bitBandTarget(machine, access, alias);
  const address = bit?.address ?? alias;
  const target = route(machine, access, address, true);
  if (bit !== undefined) {
    route(machine, access, address, false);
    value = read(machine, target, address, size) & ~(1 << bit.index) |
      (value & 1) << bit.index;
  }
  if (access.exclusive && machine.strict) {
    machine.monitor.checkPairing(operation, address, size);
  }
  if (usesMonitor(machine, access, address) && !machine.monitor.claim()) {
    const failed = {
      ...access,
      operation: `${operation} fails`,
      id: ~access.id,
    };
    machine.observer?.accessed(failed, "control", address, wrap(access, value));
    return 1;
  }
  write(machine, target, address, size, value);
  const reported = bit ? { ...access, isBitBand: true } : access;
  machine.observer?.accessed(reported, "store", address, wrap(access, value));
  if (!(target instanceof Region)) machine.release(!("start" in target));
  return 0;
}

export function load(
  machine: Machine,
  access: Access,
  address: number,
): number {
  machine.observer?.beforeStep();
  if (!isPlain(machine, access, address)) {
    return loadWithChecks(machine, access, address);
  }
  const value = wrap(access, machine.memory.recent.read(address, access.size));
  machine.observer?.accessed(access, "load", address, value);
  return value;
}

/** Returns 0 if it stored, and 1 if the monitor refused. */
export function store(
  machine: Machine,
  access: Access,
  address: number,
  value: number,
): number {
  machine.observer?.beforeStep();
  const region = machine.memory.recent;
  if (!isPlain(machine, access, address) || region.readOnly) {
    return storeWithChecks(machine, access, address, value);
  }
  region.write(address, access.size, value);
  machine.observer?.accessed(access, "store", address, wrap(access, value));
  return 0;
}

/**
 * Whether these `bits` of a register read back as they are written, unlike flags
 * and data ports. It tries that out, which spoils the run.
 */
export function keepsBits(
  machine: Machine,
  word: number,
  lanes: number,
  bits: number,
): boolean {
  const size = ecb_popcount32(lanes) / 8;
  const address = word + ecb_ctz32(lanes) / 8;
  const { read: reading, write: writing } = transferOf(size, false);
  const shift = address << 3;
  try {
    const target = route(machine, reading, address, false);
    route(machine, writing, address, true);
    return [bits, 0].every((wanted) => {
      const others = read(machine, target, address, size) << shift & ~bits;
      write(machine, target, address, size, (others | wanted) >>> shift);
      return (read(machine, target, address, size) << shift & bits) === wanted;
    });
  } catch {
    // What its model refuses is no plain store either.
    return false;
  }
}
