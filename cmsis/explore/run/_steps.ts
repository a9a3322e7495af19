// What a run keeps of the steps that it has taken.
import type { Effect } from "../../core/_observer.ts";
import type { Access } from "../../core/memory/_access.ts";
import { mix } from "./_hash.ts";
import { Trail } from "./_trail.ts";

const DIGEST_FACTOR = 33;

/** The step that was just taken. One object serves a whole run. */
export interface Step {
  readonly operation: string;
  readonly effect: Effect;
  readonly address: number | undefined;
  /** The bytes that it moved, if it has an address. */
  readonly size: number;
  readonly isBitBand: boolean;
  readonly irq: number | undefined;
  readonly value: number | undefined;
  /** A hash of the operation and its target. */
  readonly token: number;
}

/** The last step, and hashes of them all. */
export class Steps implements Step {
  operation = "";
  effect: Effect = "load";
  address: number | undefined = undefined;
  size = 0;
  isBitBand = false;
  /** Those that were reported one by one, in any phase. */
  count = 0;
  irq: number | undefined = undefined;
  value: number | undefined = undefined;
  token = 0;
  /** It exposes a scenario that does not repeat. */
  digest = 0;
  readonly trail: Trail = new Trail();
  /** How many in a row were the same as the one before. */
  equalCount = 0;
  #lastHash = 0;

  addAccess(
    { operation, id, size, isBitBand }: Access,
    effect: Effect,
    address: number,
    value: number,
  ): void {
    this.address = address;
    this.size = size;
    this.isBitBand = isBitBand === true;
    this.irq = undefined;
    const token = Math.imul(address, 0x2c1b3c6d) + id | 0;
    this.#add(operation, effect, value, token);
  }

  addOperation(
    operation: string,
    effect: Effect,
    value: number | undefined,
    irq: number | undefined,
  ): void {
    this.address = undefined;
    this.irq = irq;
    let token = irq ?? 0;
    for (let i = 2; i < operation.length; i++) {
      token = Math.imul(token, 31) + operation.charCodeAt(i) | 0;
    }
    this.#add(operation, effect, value, token);
  }

  /** Adds the last step `count` times more, by doubling. */
  repeat(count: number): void {
    let [factor, addend] = [DIGEST_FACTOR, this.#lastHash];
    for (; count > 0; count >>>= 1) {
      if (count & 1) this.digest = Math.imul(this.digest, factor) + addend | 0;
      addend = Math.imul(addend, factor) + addend | 0;
      factor = Math.imul(factor, factor);
    }
  }

  #add(
    operation: string,
    effect: Effect,
    value: number | undefined,
    token: number,
  ): void {
    this.count++;
    this.operation = operation;
    this.effect = effect;
    this.value = value;
    this.token = token;
    const hash = mix(token, value! | 0);
    this.digest = Math.imul(this.digest, DIGEST_FACTOR) + hash | 0;
    if (effect === "load") this.trail.add(hash);
    this.equalCount = hash === this.#lastHash ? this.equalCount + 1 : 0;
    this.#lastHash = hash;
  }
}
