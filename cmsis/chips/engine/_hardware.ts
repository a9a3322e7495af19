// The described peripherals around one core. A peripheral costs nothing until it is
// first touched. After each change, those that depend on it are brought up to date.
import { HangError, hex } from "../../core/_faults.ts";
import type { Machine } from "../../core/_machine.ts";
import type { ChipFacts, ChipHardware } from "../../core/_observer.ts";
import { inTurn, type Restore } from "../../core/_saving.ts";
import type { Device } from "../../core/memory/_memory.ts";
import type { Clock, Timer } from "../../core/time/_clock.ts";
import { Addresses } from "./_addresses.ts";
import type { Catalogue } from "./_catalogue.ts";
import { cyclesBetween, passCycles, periodOf } from "./_counter.ts";
import type { Family } from "./_family.ts";
import { Flash } from "./_flash.ts";
import { type Host, Peripheral } from "./_peripheral.ts";

/** More updates for one change can only be rules that undo one another. */
const MAX_UPDATES = 1_000_000;

export class Hardware implements ChipHardware<Device>, ChipFacts, Timer, Host {
  readonly machine: Machine;
  readonly clock: Clock;
  readonly flash: Flash;
  readonly addresses: Addresses;
  readonly warnings: Set<string> = new Set();
  onOutput: ((name: string, byte: number) => void) | undefined = undefined;
  onWarning: ((text: string) => void) | undefined = undefined;
  /** What sends or converts takes this many times as long as it should. */
  slowness = 1;
  /** Those that have been touched, in that order. It is replaced, never changed. */
  awake: readonly Peripheral[] = [];
  /** Each with what puts it back as it was made. */
  readonly #made = new Map<string, [Peripheral, Restore]>();
  readonly #changed = new Set<Peripheral>();
  #highLines: readonly number[] = [];
  #isActing = false;

  constructor(machine: Machine, family: Family, catalogue: Catalogue) {
    this.machine = machine;
    this.clock = machine.clock;
    this.flash = new Flash(machine, family, (text) => this.warn(text));
    this.addresses = new Addresses(this, family, catalogue);
  }

  get period(): number {
    let period = Infinity;
    for (const it of this.awake) {
      for (const counter of it.behaviour.counters) {
        period = Math.min(period, periodOf(counter, it));
      }
    }
    return period;
  }

  peripheral(name: string): Peripheral {
    const known = this.#made.get(name);
    if (known !== undefined) return known[0];
    const made = new Peripheral(this.addresses.catalogue.behaviour(name), this);
    this.#made.set(name, [made, made.save()]);
    return made;
  }

  /** Undefined unless it has been touched. */
  awakePeripheral(name: string): Peripheral | undefined {
    const known = this.#made.get(name)?.[0];
    return known && this.awake.includes(known) ? known : undefined;
  }

  wake(peripheral: Peripheral): void {
    if (this.awake.includes(peripheral)) return;
    this.awake = [...this.awake, peripheral];
    peripheral.forgetChanges();
    this.noteChange(peripheral);
  }

  noteChange(peripheral: Peripheral): void {
    this.#changed.add(peripheral);
  }

  act<T>(fn: () => T): T {
    if (this.#isActing) return fn();
    // A search cannot see which of the board's words this touches.
    const { watcher } = this.machine.memory;
    watcher?.exposed();
    watcher?.touchedCore("the board");
    this.#isActing = true;
    try {
      const result = fn();
      if (this.#changed.size > 0) this.#settle();
      return result;
    } finally {
      this.#isActing = false;
    }
  }

  warn(text: string): void {
    if (this.warnings.has(text)) return;
    this.warnings.add(text);
    this.onWarning?.(text);
  }

  load(address: number, size: number): number {
    return this.addresses.transfer(address >>> 0, size, undefined);
  }

  store(address: number, size: number, value: number): void {
    this.addresses.transfer(address >>> 0, size, value);
  }

  isReady(address: number, isWrite: boolean): boolean {
    const found = this.addresses.find(address);
    const asks = isWrite ? found?.port.asksToWrite : found?.port.asksToRead;
    if (asks !== undefined) return asks(found!.peripheral) !== 0;
    this.warn(
      `DMA waits to ${isWrite ? "write" : "read"} ${
        this.nameAt(address) ?? hex(address)
      }, whose requests are not modelled, so it never starts.`,
    );
    return false;
  }

  deviceAt(address: number): Device | undefined {
    return this.addresses.deviceAt(address);
  }

  flashAt(address: number): Device | undefined {
    const isWritable = this.flash.holds(address) &&
      this.addresses.catalogue.flashControllers.length > 0;
    return isWritable ? this.addresses.flashWriter : undefined;
  }

  nameAt(address: number): string | undefined {
    const found = this.addresses.find(address);
    return found &&
      `${found.peripheral.behaviour.name}.${found.port.register.name}`;
  }

  isCounterAt(address: number): boolean {
    return this.addresses.find(address)?.port.showsCount ?? false;
  }

  isSteadyAt(address: number): boolean {
    const found = this.addresses.find(address);
    const { memory } = this.machine;
    if (!found || memory.areaAt(address)) return false;
    const { port, peripheral, device } = found;
    return memory.fallback!.deviceAt(address) === device && !port.showsCount &&
      !port.onRead.some((it) => it.after || it.action.wouldChange(peripheral));
  }

  get hertz(): number | undefined {
    const { family: { clockName }, catalogue } = this.addresses;
    if (clockName === undefined) return undefined;
    return catalogue.compiler(clockName)!.expression("hertz").get(
      this.peripheral(clockName),
    );
  }

  isPeriodic(irq: number): boolean {
    return this.awake.some((it) =>
      it.behaviour.lines.some((line) => line.irq === irq && line.isPeriodic(it))
    );
  }

  baseOf(address: number): number | undefined {
    const { memory } = this.machine;
    const device = this.addresses.find(address)?.device;
    return memory.areaAt(address) ? undefined : device?.start;
  }

  /** A write to the flags' own register, or to one that is only for writing, means to. */
  clearedFlags(address: number, written: number): number {
    const { port, peripheral } = this.addresses.find(address)!;
    const by = this.addresses.find(written)!.port;
    const isMeant = by.target === port.target ||
      by.register.description.access === "w";
    return isMeant ? peripheral.readBefore(port) & ~port.read(peripheral) : 0;
  }

  cyclesToCount(
    address: number,
    from: number,
    compare: number,
    to: number,
  ): number {
    const { port, peripheral } = this.addresses.find(address)!;
    const other = this.addresses.find(compare);
    const { counters } = peripheral.behaviour;
    const counter = counters.find((it) => it.countSlot === port.target.slot) ??
      counters[0];
    const isCompare = other?.peripheral === peripheral &&
      !other.port.showsCount;
    return isCompare && counter
      ? cyclesBetween(counter, peripheral, from, to)
      : Infinity;
  }

  count(cycles: number): void {
    for (const it of this.awake) {
      for (const counter of it.behaviour.counters) {
        passCycles(counter, it, cycles);
      }
    }
  }

  reset(): void {
    this.act(() => {
      const clockName = this.addresses.family.clockName;
      // It notes the cause of the reset, even if it has never been touched.
      if (clockName) this.wake(this.peripheral(clockName));
      for (const it of this.awake) it.reset();
      for (const it of this.awake) {
        it.forgetChanges();
        for (const rule of it.behaviour.onReset) it.trigger(rule);
      }
    });
  }

  describeState(add: (word: number) => void): void {
    for (const it of this.awake) it.describeState(add);
  }

  save(): Restore {
    const { awake } = this;
    const highLines = this.#highLines;
    return inTurn(
      () => {
        for (const [, unmake] of this.#made.values()) unmake();
        this.awake = awake;
        this.#highLines = highLines;
        this.#changed.clear();
      },
      ...awake.map((it) => it.save()),
      this.flash.save(),
    );
  }

  #settle(): void {
    let updates = 0;
    // A set's loop also reaches what is added meanwhile.
    for (const changed of this.#changed) {
      const { name } = changed.behaviour;
      this.#changed.delete(changed);
      if (++updates === MAX_UPDATES) {
        this.#changed.clear();
        throw new HangError(
          `the rules of ${name} never come to rest; one with while and no after must end its own condition`,
        );
      }
      for (const it of this.awake) {
        const { watches } = it.behaviour;
        if (it === changed || watches.has(name) || watches.has("ready()")) {
          it.update();
        }
      }
    }
    this.#driveLines();
  }

  /** Several peripherals may share a line. */
  #driveLines(): void {
    const high: number[] = [];
    for (const it of this.awake) {
      for (const { irq, isHigh } of it.behaviour.lines) {
        if (isHigh(it)) high.push(irq);
      }
    }
    for (const irq of this.#highLines) {
      if (!high.includes(irq)) this.machine.driveLine(irq, false);
    }
    for (const irq of high) this.machine.driveLine(irq, true);
    this.#highLines = high;
  }
}
