// Answers the packets of GDB's remote protocol from a history.
import { Buffer } from "node:buffer";
import { asText } from "../../cmsis/explore/report/_markup.ts";
import type { Watchpoint } from "./_history.ts";
import type { Recorded } from "./_record.ts";
import { FIRST_FLOAT, targetDescription, WORDS } from "./_registers.ts";

export const MAX_PACKET = 0x4000;
const FEATURES = `PacketSize=${
  MAX_PACKET.toString(16)
};qXfer:features:read+;ReverseStep+;ReverseContinue+;vContSupported+`;
const [MALFORMED, NO_MEMORY, REFUSED] = ["E16", "E0e", "E0d"];
const WATCHES = ["watch", "rwatch", "awatch"] as const;
const MONITOR_HELP =
  "monitor timeline  shows the failure and the steps that lead to it\nmonitor where     says how far before the failure this is";

const number = (digits: string): number => parseInt(digits, 16);

/** Packets that GDB prints. */
function printed(text: string): string[] {
  return asText(text).split("\n").map((line) =>
    `O${Buffer.from(`${line.slice(0, 1000)}\n`).toString("hex")}`
  );
}

export class Stub {
  /** GDB has said that it is done. */
  isOver = false;
  readonly #recorded: Recorded;
  readonly #breakpoints = new Set<number>();
  readonly #watchpoints = new Map<string, Watchpoint>();

  constructor(recorded: Recorded) {
    this.#recorded = recorded;
  }

  /** The packets to send back. An empty one says that the request is unknown. */
  answer(packet: string): string[] {
    // deno-fmt-ignore
    const requests: [RegExp, (...parts: string[]) => string | string[]][] = [
      [/^\?$/, () => "S05"],
      [/^qSupported/, () => FEATURES],
      [/^qAttached/, () => "1"],
      [/^H/, () => "OK"],
      [/^qXfer:features:read:target\.xml:(\w+),(\w+)$/, (at, size) => this.#description(number(at), number(size))],
      [/^g$/, () => this.#registers()],
      [/^m([\da-f]{1,8}),([\da-f]{1,8})$/, (at, size) => this.#memory(number(at), number(size))],
      [/^([Zz])([0-4]),([\da-f]{1,8}),([\da-f]{1,8})$/, (verb, kind, at, size) => this.#setPoint(verb === "Z", +kind, number(at), number(size))],
      [/^vCont\?$/, () => "vCont;c;C;s;S"],
      [/^vCont;([cs])/i, (verb) => this.#resume(1, verb)],
      [/^([cs])$/, (verb) => this.#resume(1, verb)],
      [/^([CS])[\da-f]{2}$/, (verb) => this.#resume(1, verb)],
      [/^b([cs])$/, (verb) => this.#resume(-1, verb)],
      [/^qRcmd,((?:[\da-f]{2})*)$/, (text) => this.#monitor(Buffer.from(text, "hex").toString().trim())],
      [/^(D|k|vKill)/, () => (this.isOver = true, "OK")],
      // Any write would make it another run than the one that failed.
      [/^([GMPX]|[cs][\da-f]+$)/, () => REFUSED],
      [/^([mZzg]|qRcmd|qXfer:features|vCont)/, () => MALFORMED],
    ];
    for (const [pattern, serve] of requests) {
      const match = pattern.exec(packet);
      if (match) return [serve(...match.slice(1))].flat();
    }
    return [""];
  }

  get #hasFpu(): boolean {
    return !!this.#recorded.history.processor.cpu.machine.model.fpu;
  }

  #description(at: number, size: number): string {
    if (Number.isNaN(at + size)) return MALFORMED;
    const text = targetDescription(this.#hasFpu);
    return (at + size < text.length ? "m" : "l") + text.slice(at, at + size);
  }

  #registers(): string {
    const { buffer } = this.#recorded.history.registers;
    return Buffer.from(buffer, 0, 4 * (this.#hasFpu ? WORDS : FIRST_FLOAT))
      .toString("hex");
  }

  #memory(start: number, size: number): string {
    const bytes: number[] = [];
    for (let at = start; bytes.length < Math.min(size, MAX_PACKET / 2); at++) {
      const word = this.#recorded.history.word(at - at % 4);
      if (word === undefined) break;
      bytes.push(word >>> (at << 3) & 0xff);
    }
    return Buffer.from(bytes).toString("hex") || NO_MEMORY;
  }

  #setPoint(isOn: boolean, kind: number, start: number, size: number): string {
    const key = `${kind} ${start} ${size}`;
    if (kind < 2) this.#breakpoints[isOn ? "add" : "delete"](start & ~1);
    else if (isOn) {
      this.#watchpoints.set(key, {
        start,
        end: start + size,
        kind: WATCHES[kind - 2],
      });
    } else this.#watchpoints.delete(key);
    return "OK";
  }

  #resume(direction: 1 | -1, verb: string): string[] {
    const { history, report } = this.#recorded;
    const [before, isStep] = [history.position, verb.toLowerCase() === "s"];
    const hit = history.go(
      direction,
      isStep ? 1 : Infinity,
      this.#breakpoints,
      [...this.#watchpoints.values()],
    );
    if (hit) return [`T05${hit[0].kind}:${hit[1].toString(16)};`];
    const isAtEnd = history.position === (direction > 0 ? history.end : 0);
    const hasMoved = history.position !== before;
    if (!isAtEnd || (hasMoved && isStep)) return ["S05"];
    if (direction < 0) return ["T05replaylog:begin;"];
    return [
      ...printed(`It fails here: ${report.split("\n")[0]}`),
      hasMoved ? "S05" : "T05replaylog:end;",
    ];
  }

  #monitor(command: string): string[] {
    const { history: { position, end }, report } = this.#recorded;
    const text = command === "" || command === "timeline"
      ? report
      : command === "where"
      ? `${end - position} instructions before the failure`
      : MONITOR_HELP;
    return [...printed(text), "OK"];
  }
}
