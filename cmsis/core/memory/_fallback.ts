// What lies behind the areas that a user maps: registers that a chip's
// description gives, and those that are only guessed to be there.
import { hex } from "../_faults.ts";
import { callerLocation } from "../_location.ts";
import type { Machine } from "../_machine.ts";
import { hashOfText } from "../_text_hash.ts";
import { storeBits, storedBits } from "../system/_stored.ts";
import { lanesOf } from "./_access.ts";
import type { Reader } from "./_guesser.ts";
import type { Behind, Device } from "./_memory.ts";
import { Region } from "./_region.ts";

/** Registers this close together count as one peripheral. */
const BLOCK_BYTES = 1024;

/** How an aligned word of registers behaves when the processor reaches it. */
export interface DescribedWord {
  readonly atReset: number;
  readonly readable: number;
  /** The bits that only the first write changes. */
  readonly writeOnce: number;
  afterRead(stored: number, lanes: number): number;
  afterWrite(stored: number, written: number, lanes: number): number;
}

/** A chip's registers. Addresses are unsigned. */
export interface Description {
  wordAt(address: number): DescribedWord | undefined;
  nameAt(address: number): string | undefined;
}

/** A block with hooks, and which addresses they serve. */
export interface HookedBlock extends Device {
  hasHookAt(address: number): boolean;
}

/** The peripheral, device and vendor regions, and the vendor's part of the private bus. */
export function isPeripheralSpace(address: number): boolean {
  return address >>> 29 === 2 ||
    (address >= 0xa0000000 && address < 0xe0000000) ||
    address >= 0xe0041000;
}

export class Fallback implements Behind {
  /** Each word XOR its value at reset, so a new core has nothing to set up. */
  readonly storage: Region = new Region(0, 2 ** 32);
  description: Description | undefined = undefined;
  hooked: readonly HookedBlock[] = [];
  readonly #machine: Machine;
  readonly #blocks = new Map<number, Device>();

  constructor(machine: Machine) {
    this.#machine = machine;
    machine.memory.adopt(this.storage);
    if (machine.guesser === undefined) return;
    const { storage } = this;
    machine.guesser.words = {
      peek: (word) => this.peek(word),
      isChanged: (word) => storage.peek(word) !== 0,
      flip: (word, bits) =>
        storage.write(word, 4, storage.read(word, 4) ^ bits),
    };
  }

  deviceAt(address: number): Device | undefined {
    const hooked = this.hooked.findLast((it) => it.hasHookAt(address));
    if (hooked !== undefined) return hooked;
    const described = this.#machine.chip?.deviceAt(address);
    if (described !== undefined) return described;
    const exists = (this.#machine.guesser && isPeripheralSpace(address)) ||
      this.description?.wordAt(address);
    if (!exists) return;
    const start = address - address % BLOCK_BYTES;
    let block = this.#blocks.get(start);
    if (block === undefined) {
      this.#blocks.set(start, block = this.#block(start));
    }
    return block;
  }

  nameAt(address: number): string | undefined {
    return this.#machine.chip?.nameAt(address) ??
      this.description?.nameAt(address);
  }

  /** The hardware's side sees the plain bits, with no side effects. */
  read(address: number, size: number): number {
    const described = this.description?.wordAt(address);
    if (described === undefined) return this.storage.read(address, size);
    const shift = address << 3;
    const stored = this.storage.read(address, size) << shift ^
      described.atReset;
    if (this.#machine.inHardware) return stored >>> shift;
    const after = described.afterRead(stored, lanesOf(address, size));
    if (after !== stored) {
      this.storage.write(address, size, (after ^ described.atReset) >>> shift);
    }
    return (stored & described.readable) >>> shift;
  }

  write(address: number, size: number, value: number): void {
    const machine = this.#machine;
    const isChange = ((this.peek(address) ^ value << (address << 3)) &
      lanesOf(address, size)) !== 0;
    if (!machine.inHardware) {
      machine.guesser?.wrote(machine.ipsr, address, isChange);
    }
    const described = this.description?.wordAt(address);
    if (described === undefined) {
      return this.storage.write(address, size, value);
    }
    const shift = address << 3;
    const after = machine.inHardware ? value << shift : described.afterWrite(
      this.peek(address),
      value << shift,
      this.#claim(address, lanesOf(address, size), described),
    );
    this.storage.write(address, size, (after ^ described.atReset) >>> shift);
  }

  /** The word, with nobody told. */
  peek(address: number): number {
    return this.storage.peek(address) ^
      (this.description?.wordAt(address)?.atReset ?? 0);
  }

  /** Those of `lanes` that a write may still change. */
  #claim(address: number, lanes: number, { writeOnce }: DescribedWord): number {
    if ((lanes & writeOnce) === 0) return lanes;
    const word = address - address % 4;
    const written = storedBits(this.#machine, word);
    storeBits(this.#machine, word, written | lanes & writeOnce);
    return lanes & ~written;
  }

  #block(start: number): Device {
    return {
      start,
      end: start + BLOCK_BYTES,
      name: undefined,
      type: undefined,
      read: (address, size) => {
        const given = this.#ask(address - address % 4);
        const flipped = given === undefined ? this.#guess(address, size) : 0;
        const held = this.read(address, size) ^ flipped >>> (address << 3);
        return given === undefined ? held : given >>> (address << 3);
      },
      write: (address, size, value) => this.write(address, size, value),
    };
  }

  #ask(word: number): number | undefined {
    const machine = this.#machine;
    const { onUnmodelledRead } = machine.core;
    if (onUnmodelledRead === undefined || machine.inHardware) return;
    const given = machine.asHook(() =>
      onUnmodelledRead(word, this.peek(word) >>> 0)
    );
    return typeof given === "number" ? given : undefined;
  }

  /** Gives the bits that the reader is to see flipped. */
  #guess(address: number, size: number): number {
    const { guesser, inHardware, ipsr } = this.#machine;
    if (guesser === undefined || inHardware) return 0;
    guesser.beforeRead(this.#reader(address), address, size);
    return guesser.flippedFor(ipsr, address - address % 4);
  }

  #reader(address: number): Reader {
    const { processor, ipsr: context } = this.#machine;
    if (processor?.isRunning) {
      return {
        context,
        site: processor.siteHash(),
        where: () => processor.location(),
        locals: () => processor.localsHash(),
      };
    }
    const where = callerLocation() ?? `a read of ${hex(address)}`;
    return {
      context,
      site: hashOfText(where),
      where: () => where,
      locals: () => undefined,
    };
  }
}

/** The machine's fallback registers, made on first need. */
export function fallbackOf(machine: Machine): Fallback {
  return (machine.memory.fallback ??= new Fallback(machine)) as Fallback;
}
