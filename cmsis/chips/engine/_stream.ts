// What the outside world has for a peripheral, and what it has got from it.
import { ecb_mix32 } from "../../../ecb/mix.ts";
import { type Restore, saveFields } from "../../core/_saving.ts";

/** A list that is never changed, so that saving it is cheap. */
interface Sent {
  readonly byte: number;
  readonly before: Sent | undefined;
  readonly hash: number;
}

export class Stream {
  input: readonly number[] = [];
  inputHash = 0;
  taken = 0;
  sent: Sent | undefined = undefined;
  readonly #onChange: (sent?: number) => void;

  constructor(onChange: (sent?: number) => void) {
    this.#onChange = onChange;
  }

  get available(): number {
    return this.input.length - this.taken;
  }

  /** 0 if there is none. */
  get next(): number {
    return this.input[this.taken] ?? 0;
  }

  get output(): Uint8Array {
    const bytes: number[] = [];
    for (let it = this.sent; it; it = it.before) bytes.push(it.byte);
    return Uint8Array.from(bytes.reverse());
  }

  feed(values: readonly number[]): void {
    this.input = this.input.slice(this.taken).concat(values);
    this.inputHash = this.input.reduce((sum, it) => ecb_mix32(sum ^ it) + 1, 0);
    this.taken = 0;
    this.#onChange();
  }

  take(): number {
    if (this.available === 0) return 0;
    this.#onChange();
    return this.input[this.taken++];
  }

  send(value: number): void {
    const [byte, before] = [value & 0xff, this.sent];
    const hash = ecb_mix32((before?.hash ?? 0) ^ byte) + 1 | 0;
    this.sent = { byte, before, hash };
    this.#onChange(byte);
  }

  describeState(add: (word: number) => void): void {
    add(this.available), add(this.available && this.inputHash);
    add(this.sent?.hash ?? 0);
  }

  save(): Restore {
    return saveFields(this);
  }
}
