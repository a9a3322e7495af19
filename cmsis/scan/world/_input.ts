// What the outside world sends to a receiver: the user's input, or else seeded bytes
// mixed with the constants that the code compares them with.
import { ecb_mix32 } from "../../../ecb/mix.ts";
import { type Restore, saveFields } from "../../core/_saving.ts";
import type { ControlFlow } from "../../firmware/debug/_control_flow.ts";

const NEWLINE = 0x0a;
const MAX_BURST = 8;
/** Code that is new this soon after a burst is taken to be an answer to it. */
const MAX_CONSTANTS_FOR_BURST = 24;
const MAX_PROMISING = 64;
const COMMON = [0x0d, NEWLINE, 0x20, 0x30, 0x31, 0x41, 0x61];

type Bytes = readonly number[];

function linesIn(bytes: Bytes): Bytes[] {
  const lines: number[][] = [[]];
  for (const byte of bytes) {
    lines.at(-1)!.push(byte);
    if (byte === NEWLINE) lines.push([]);
  }
  return lines.filter((it) => it.length > 0);
}

/** The byte of a CMP with a constant, or of the SUBS that begins a test for a range. */
function comparedAt(flow: ControlFlow, address: number): number | undefined {
  const code = flow.halfwordAt(address);
  if (code >> 11 === 5 || code >> 11 === 7) return code & 0xff;
  const second = flow.halfwordAt(address + 2);
  if (code >> 4 === 0xf1b && second >> 8 === 0x0f) return second & 0xff;
}

/** Its fields are replaced, never changed, so that saving it is cheap. */
export class Input {
  bursts = 0;
  constants: Bytes = COMMON;
  /** A burst that led to new code, with each constant there put after it. */
  promising: readonly Bytes[] = [];
  last: Bytes | undefined = undefined;
  answers = 0;
  sent: Bytes = [];
  readonly #given: ReadonlyMap<string, Bytes[]>;

  constructor(given: ReadonlyMap<string, Bytes>) {
    this.#given = new Map([...given].map(([name, it]) => [name, linesIn(it)]));
  }

  isGiven(receiver: string): boolean {
    return this.#given.has(receiver);
  }

  next(receiver: string): Bytes {
    const lines = this.#given.get(receiver);
    const number = this.bursts++;
    if (lines) return this.sent = lines[number % lines.length] ?? [];
    const [first = this.#seeded(number), ...rest] = this.promising;
    [this.last, this.promising, this.answers] = [first, rest, 0];
    return this.sent = first;
  }

  /** The end of the last burst, which may well be what the code is busy with. */
  get lastByte(): number | undefined {
    return this.sent.at(-1);
  }

  noteNewCode(flow: ControlFlow, address: number): void {
    const { last, constants, promising } = this;
    if (last === undefined || this.answers >= MAX_CONSTANTS_FOR_BURST) return;
    const byte = comparedAt(flow, address);
    if (!byte || promising.length === MAX_PROMISING) return;
    this.answers++;
    if (!constants.includes(byte)) this.constants = [...constants, byte];
    this.promising = [...promising, [...last.slice(1 - MAX_BURST), byte]];
  }

  save(): Restore {
    return saveFields(this);
  }

  /** The first is one byte, so that what it leads to is seen alone. */
  #seeded(number: number): Bytes {
    const length = number === 0 ? 1 : 1 + ecb_mix32(number) % MAX_BURST;
    return Array.from({ length }, (_, i) => {
      const random = ecb_mix32(MAX_BURST * number + i + 1);
      return random & 0x100 || number === 0
        ? 0x21 + (random >>> 9) % 0x5e
        : this.constants[(random >>> 9) % this.constants.length];
    });
  }
}
