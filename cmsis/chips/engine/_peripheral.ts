// One described peripheral on one board.
import { ecb_mix32 } from "../../../ecb/mix.ts";
import { HangError } from "../../core/_faults.ts";
import { inTurn, type Restore } from "../../core/_saving.ts";
import type { Alarm, Clock } from "../../core/time/_clock.ts";
import type { Behaviour, Port, Rule } from "./_behaviour.ts";
import {
  configure,
  type Counter,
  type Counting,
  planAlarm,
  runDue,
} from "./_counter.ts";
import type { Bus, Cause } from "./_functions.ts";
import { afterWrite } from "./_registers.ts";
import { Stream } from "./_stream.ts";

const NO_CAUSE: Cause = { value: 0, previous: 0, address: 0, size: 0 };
const MAX_REPEAT = 0x100_0000;

/** The board, as a peripheral sees it. */
export interface Host extends Bus {
  readonly clock: Clock;
  readonly slowness: number;
  /** From now on it is kept up to date. */
  wake(peripheral: Peripheral): void;
  noteChange(peripheral: Peripheral): void;
  /** Does something, and then all that follows from it. */
  act(fn: () => void): void;
  onOutput?(name: string, byte: number): void;
}

export class Peripheral implements Counting {
  readonly behaviour: Behaviour;
  readonly bus: Host;
  readonly stream: Stream;
  /** One for each rule with a delay, and for each counter. */
  readonly alarms: ReadonlyMap<Rule | Counter, Alarm>;
  words: number[];
  cause: Cause = NO_CAUSE;
  /** Someone else holds `words`, so a change needs a copy. */
  #isShared = true;
  #keptWords: number[] | undefined = undefined;
  #hash: [number, number] | undefined = undefined;

  constructor(behaviour: Behaviour, host: Host) {
    const { name, delayed, counters, map } = behaviour;
    this.behaviour = behaviour;
    this.bus = host;
    this.words = behaviour.resetWords;
    this.stream = new Stream((sent) => {
      host.wake(this);
      host.noteChange(this);
      if (sent !== undefined) host.onOutput?.(name, sent);
    });
    this.alarms = new Map([...delayed, ...counters].map((it, i) => [it, {
      identity: [map.description.base, ~i],
      isUsers: false,
      ring: () =>
        host.act(() => {
          if ("action" in it) this.#perform(it);
          else runDue(it, this);
          host.noteChange(this);
        }),
    }]));
  }

  put(slot: number, value: number): void {
    if (this.words[slot] === value) return;
    if (this.#isShared) this.words = this.words.slice();
    this.#isShared = false;
    this.#hash = undefined;
    this.words[slot] = value;
  }

  set(slot: number, value: number): void {
    if (this.words[slot] === value) return;
    this.bus.wake(this);
    this.put(slot, value);
    this.bus.noteChange(this);
  }

  /** Notes its words, for `readBefore`. */
  keepWords(): void {
    this.#keptWords = this.words;
    this.#isShared = true;
  }

  /** What a register held at the last `keepWords`. */
  readBefore(port: Port): number {
    const { words } = this;
    this.words = this.#keptWords ?? words;
    const value = port.read(this);
    this.words = words;
    return value;
  }

  /** Whether a rule that waits for input would take some, if there were any. */
  wouldReceive(rule: Rule): boolean {
    const { stream } = this;
    const { input, taken } = stream;
    const holdsWithout = rule.holds(this);
    [stream.input, stream.taken] = [[0], 0];
    const holds = rule.holds(this);
    [stream.input, stream.taken] = [input, taken];
    return holds !== 0 && holdsWithout === 0;
  }

  /** Whether one of its lines to this interrupt waits only for a flag. */
  isArmed(irq: number): boolean {
    const { words, behaviour: { lines, map } } = this;
    const flagged = words.slice();
    for (const { slot, masks } of map.registers) {
      flagged[slot] = (words[slot] | masks.r | masks.rc_w0 | masks.rc_w1) >>> 0;
    }
    return lines.some((line) => {
      if (line.irq !== irq) return false;
      if (line.isArmed) return line.isArmed(this) !== 0;
      this.words = flagged;
      const isHigh = line.isHigh(this);
      this.words = words;
      return isHigh !== 0;
    });
  }

  /** What has happened up to now sets off no rule. */
  forgetChanges(): void {
    for (const { watched, slot } of this.behaviour.onChange) {
      this.put(slot, watched(this));
    }
  }

  reset(): void {
    const { resetWords, retained } = this.behaviour;
    if (retained.length === resetWords.length) return;
    resetWords.forEach((word, i) => retained.includes(i) || this.set(i, word));
    for (const it of this.alarms.values()) this.bus.clock.set(it, Infinity);
    this.forgetChanges();
    this.bus.noteChange(this);
  }

  /** The whole word, with the side effects of a read. */
  read(port: Port, size: number): number {
    const value = port.read(this);
    for (const rule of port.onRead) {
      this.trigger(rule, { value, previous: value, address: 0, size });
    }
    return value;
  }

  /** `value` lies in its `lanes` already. */
  write(port: Port, value: number, lanes: number, size: number): void {
    const { target, combine } = port;
    if (!port.isWritable(this)) return;
    const previous = this.words[target.slot];
    this.set(
      target.slot,
      combine
        ? combine(previous, value) >>> 0
        : afterWrite(target, previous, value, lanes),
    );
    for (const [rule, bits] of port.onWrite) {
      if (bits !== 0 && (value & bits) === 0) continue;
      this.trigger(rule, { value, previous, address: 0, size });
    }
  }

  /** Sets off a rule that has `on`. */
  trigger(rule: Rule, cause: Cause = NO_CAUSE): void {
    const outer = this.cause;
    this.cause = cause;
    try {
      if (!rule.holds(this)) return;
      if (rule.after === undefined) this.#perform(rule);
      else this.#delay(rule);
    } finally {
      this.cause = outer;
    }
  }

  /** Looks at all that depends on its words. If that changes any, it is called again. */
  update(): void {
    const { onChange, whiles, counters, lacks, name } = this.behaviour;
    const { clock } = this.bus;
    for (const { rule, watched, slot } of onChange) {
      const [value, previous] = [watched(this), this.words[slot]];
      if (Object.is(value + 0, previous + 0)) continue;
      this.put(slot, value);
      this.trigger(rule, { value, previous, address: 0, size: 0 });
    }
    for (const rule of whiles) {
      const alarm = this.alarms.get(rule);
      if (!rule.holds(this)) alarm && clock.set(alarm, Infinity);
      else if (alarm === undefined) this.#perform(rule);
      else if (!clock.isSet(alarm)) this.#delay(rule);
    }
    for (const counter of counters) {
      const alarm = this.alarms.get(counter)!;
      configure(counter, this);
      // It has reached a milestone, but another alarm of this instant came first.
      if (!clock.isDue(alarm)) clock.set(alarm, planAlarm(counter, this));
    }
    for (const { mode, holds } of lacks) {
      if (!holds(this)) continue;
      this.bus.warn(
        `the code sets ${name} up for ${mode}, which is not modelled.`,
      );
    }
  }

  describeState(add: (word: number) => void): void {
    const [low, high] = this.#hash ??= this.#hashWords();
    add(low), add(high);
    this.stream.describeState(add);
  }

  save(): Restore {
    const { words } = this;
    const hash = this.#hash;
    this.#isShared = true;
    return inTurn(this.stream.save(), () => {
      this.words = words;
      this.#isShared = true;
      this.#hash = hash;
    });
  }

  #perform({ repeat, action, path }: Rule): void {
    const times = repeat(this);
    if (times > MAX_REPEAT) {
      throw new HangError(`${path}.repeat is ${times}, above ${MAX_REPEAT}`);
    }
    for (let i = 0; i < times; i++) action.run(this);
  }

  #delay(rule: Rule): void {
    const slowness = rule.awaitsInput ? 1 : this.bus.slowness;
    const cycles = Math.max(Math.ceil(rule.after!(this) * slowness), 1);
    // A divider of 0 gives NaN, and stops the clock.
    this.bus.clock.set(this.alarms.get(rule)!, cycles || Infinity);
  }

  #hashWords(): [number, number] {
    let [low, high] = [this.behaviour.map.description.base | 0, 0];
    for (const word of this.words) {
      const rest = word / 2 ** 32 ^ word % 1 * 2 ** 30;
      low = ecb_mix32(low ^ word) + rest + 1 | 0;
      high = ecb_mix32(high + word | 0) ^ low;
    }
    return [low, high];
  }
}
