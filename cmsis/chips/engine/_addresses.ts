// What the processor and DMA reach at each address of a board.
import { HangError, hex } from "../../core/_faults.ts";
import { type Machine, selected } from "../../core/_machine.ts";
import { lanesOf } from "../../core/memory/_access.ts";
import { isPeripheralSpace } from "../../core/memory/_fallback.ts";
import type { Device } from "../../core/memory/_memory.ts";
import { spanAt } from "../../core/memory/_objects.ts";
import { Region } from "../../core/memory/_region.ts";
import type { PeripheralDescription } from "../description.ts";
import type { Port } from "./_behaviour.ts";
import type { Catalogue } from "./_catalogue.ts";
import type { Family } from "./_family.ts";
import type { Host, Peripheral } from "./_peripheral.ts";

const BLOCK_BYTES = 0x400;
const ATOMIC_ALIAS_BITS = 0x3000;
/** The private bus is the core's, whatever the chip. */
const PRIVATE_BUS = 0xe0000000;
/** A port that reads the board this often, with no time passing, is waiting. */
const READS_IN_A_WAIT = 16;
const MAX_FROZEN_READS = 5_000_000;
/** The steps in which such a wait sees a counter go round. */
const STEPS_IN_A_ROUND = 64;
const MAX_CYCLES_IN_A_STEP = 1024;

interface Owner extends Host {
  readonly machine: Machine;
  peripheral(name: string): Peripheral;
  act<T>(fn: () => T): T;
}

/** A described register. */
export interface Found {
  readonly peripheral: Peripheral;
  readonly port: Port;
  readonly device: Device;
}

export class Addresses {
  readonly family: Family;
  catalogue: Catalogue;
  /** The blocks of 1 KiB that were touched, and are not described. */
  readonly undescribed: Set<number> = new Set();
  readonly flashWriter: Device;
  readonly #owner: Owner;
  readonly #flashAlias: Device | undefined;
  readonly #found = new Map<number, Found | undefined>();
  readonly #devices = new Map<Peripheral, Device>();
  #hasMisfit = false;

  constructor(owner: Owner, family: Family, catalogue: Catalogue) {
    const { memory } = owner.machine;
    const { start, end } = family.flash[0];
    this.#owner = owner;
    this.family = family;
    this.catalogue = catalogue;
    const flash = { name: "flash", type: undefined };
    this.flashWriter = {
      ...flash,
      start,
      end,
      read: (address, size) => memory.regionAt(address)!.read(address, size),
      write: (address, size, value) => this.#writeFlash(address, size, value),
    };
    this.#flashAlias = !family.showsFlashAtZero ? undefined : {
      ...flash,
      start: 0,
      end: end - start,
      read: (address, size) => this.flashWriter.read(start + address, size),
      write() {},
      refusal: (isWrite) => isWrite ? "finds read-only memory" : undefined,
    };
  }

  add(description: PeripheralDescription): void {
    this.catalogue = this.catalogue.with(description);
    this.#found.clear();
  }

  find(address: number): Found | undefined {
    const word = address - address % 4 - this.#aliasBits(address);
    if (!this.#found.has(word)) this.#found.set(word, this.#lookUp(word));
    return this.#found.get(word);
  }

  deviceAt(address: number): Device | undefined {
    if (address < (this.#flashAlias?.end ?? 0)) return this.#flashAlias;
    const device = this.find(address)?.device;
    if (device === undefined) this.#noteUndescribed(address);
    return device;
  }

  /** A load by DMA, or a store if there is a `value`. Low address bits are ignored. */
  transfer(unaligned: number, size: number, value: number | undefined): number {
    const { machine } = this.#owner;
    const { memory } = machine;
    const address = unaligned - unaligned % size;
    const target = memory.areaAt(address) ?? memory.fallback!.deviceAt(address);
    const found = target instanceof Region ? undefined : this.find(address);
    if (found && found.device === target) {
      return this.#access(found, address, size, value);
    }
    const isWrite = value !== undefined;
    if (!target || (isWrite && target instanceof Region && target.readOnly)) {
      this.#owner.warn(
        `DMA ${isWrite ? "writes" : "reads"} near ${
          hex(address - address % BLOCK_BYTES)
        }, where it cannot. The chip would flag an error, which is not modelled.`,
      );
      return 0;
    }
    const move = () => {
      if (isWrite) target.write(address, size, value);
      return isWrite ? 0 : target.read(address, size) >>> 0;
    };
    return machine.asHook(move);
  }

  #aliasBits(address: number): number {
    const { start = 0, end = 0 } = this.family.atomicAliases ?? {};
    return address >= start && address < end ? address & ATOMIC_ALIAS_BITS : 0;
  }

  #lookUp(word: number): Found | undefined {
    const name = this.catalogue.nameAt(word);
    if (name === undefined) return;
    const peripheral = this.#owner.peripheral(name);
    const { map, ports } = peripheral.behaviour;
    const { base } = map.description;
    const device = this.#devices.get(peripheral) ?? {
      start: base,
      end: base + map.size,
      name,
      type: undefined,
      read: (address, size) => this.#read(address, size),
      write: (address, size, value) => this.#write(address, size, value),
    };
    this.#devices.set(peripheral, device);
    const port = ports[map.byOffset.get(word - base)!.slot];
    return { peripheral, port, device };
  }

  /** The hardware's side, such as an event, reads with no side effects. */
  #read(address: number, size: number): number {
    const { machine } = this.#owner;
    const found = this.find(address)!;
    if (!machine.mayBeObserved && !machine.processor?.isRunning) {
      this.#passTimeIfWaiting(found, address);
    }
    return this.#owner.act(() =>
      machine.inHardware
        ? found.port.read(found.peripheral) >>> (address << 3)
        : this.#access(found, address, size, undefined)
    );
  }

  /** And it writes the plain bits. */
  #write(address: number, size: number, value: number): void {
    const found = this.find(address)!;
    const { peripheral, port: { target: { slot } } } = found;
    this.#owner.act(() => {
      if (!this.#owner.machine.inHardware) {
        if (this.#owner.machine.mayBeObserved) peripheral.keepWords();
        return this.#access(found, address, size, value);
      }
      const lanes = lanesOf(address, size);
      const others = peripheral.words[slot] & ~lanes;
      peripheral.set(slot, (others | value << (address << 3) & lanes) >>> 0);
    });
  }

  #access(
    { peripheral, port }: Found,
    address: number,
    size: number,
    value: number | undefined,
  ): number {
    const [lanes, shift] = [lanesOf(address, size), address << 3];
    this.#owner.wake(peripheral);
    if (value === undefined) {
      return (peripheral.read(port, size) & lanes) >>> shift;
    }
    let bits = value << shift & lanes;
    const alias = this.#aliasBits(address) >> 12;
    if (alias !== 0) {
      // Flags that a 1 clears take the bits as they come.
      const flags = port.target.masks.rc_w1;
      const old = port.read(peripheral) & ~flags;
      bits = [old ^ bits, old | bits, old & ~bits | bits & flags][alias - 1];
    }
    peripheral.write(port, (bits & lanes) >>> 0, lanes, size);
    return 0;
  }

  #writeFlash(address: number, size: number, bits: number): void {
    const value = (bits & lanesOf(0, size)) >>> 0;
    this.#owner.act(() => {
      for (const name of this.catalogue.flashControllers) {
        const controller = this.#owner.peripheral(name);
        this.#owner.wake(controller);
        for (const rule of controller.behaviour.onFlashWrite) {
          controller.trigger(rule, { value, previous: 0, address, size });
        }
      }
    });
  }

  /** A port takes no time, so outside `explore` its polling has to move the clock. */
  #passTimeIfWaiting({ port }: Found, address: number): void {
    const { machine, clock } = this.#owner;
    if (selected.running !== machine) return;
    if (++clock.frozenReads < READS_IN_A_WAIT) return;
    const step = Math.min(
      clock.period / STEPS_IN_A_ROUND,
      MAX_CYCLES_IN_A_STEP,
    );
    const isCounting = port.showsCount && clock.period < Infinity;
    const cycles = Math.min(
      clock.cyclesToAlarm(),
      isCounting ? step : Infinity,
    );
    if (cycles < Infinity) return clock.pass(Math.ceil(cycles));
    if (clock.frozenReads < MAX_FROZEN_READS) return;
    clock.frozenReads = 0;
    throw new HangError(
      `${port.register.name} (${
        hex(address)
      }) was read ${MAX_FROZEN_READS} times, and nothing is under way that could change it`,
    );
  }

  #noteUndescribed(address: number): void {
    if (!isPeripheralSpace(address) || address >= PRIVATE_BUS) return;
    this.undescribed.add(
      address - address % BLOCK_BYTES - this.#aliasBits(address),
    );
    if (this.#hasMisfit || spanAt(this.family.windows, address)) return;
    this.#hasMisfit = true;
    this.#owner.warn(
      `the code touches ${
        hex(address)
      }, where this chip has no peripheral. If it is for another chip, name that one.`,
    );
  }
}
