// The causes that SysTick and the described peripherals have ready.
import { skipToAlarm } from "../../chips/engine/_counter.ts";
import type { Peripheral } from "../../chips/engine/_peripheral.ts";
import { SYSTICK } from "../../core/exceptions/_irq.ts";
import { SYST_CSR } from "../../core/system/systick.ts";
import type { Recorder } from "../replay/_recorder.ts";
import type { Rig } from "../run/_rig.ts";
import type { Cause } from "./_cause.ts";
import type { Input } from "./_input.ts";

/** The most that one cause sets going, such as the bytes of a DMA transfer. */
const MAX_CONSEQUENCES = 300;
/** The same, if the code has only just started the transfer. */
const MAX_PROMPT_CONSEQUENCES = 2;

export class Described {
  readonly #rig: Rig;
  readonly #recorder: Recorder;
  readonly #input: Input;

  constructor(rig: Rig, recorder: Recorder, input: Input) {
    this.#rig = rig;
    this.#recorder = recorder;
    this.#input = input;
  }

  /** `hasWaited` says whether the code has waited since it set up the timer at a base address. */
  armed(hasWaited: (base: number) => boolean): Cause[] {
    const { machine: { sysTick, clock, nvic }, hardware } = this.#rig;
    const causes = sysTick.willInterrupt && hasWaited(SYST_CSR)
      ? [this.tick]
      : [];
    for (const it of hardware.awake) {
      const { delayed, counters, map } = it.behaviour;
      for (const rule of delayed) {
        const alarm = it.alarms.get(rule)!;
        if (!clock.isSet(alarm)) continue;
        const limit = hasWaited(map.description.base)
          ? MAX_CONSEQUENCES
          : MAX_PROMPT_CONSEQUENCES;
        causes.push(
          this.#cause(
            it,
            rule.name,
            "transfer",
            () => clock.ringNow(alarm),
            limit,
          ),
        );
      }
      for (const counter of counters) {
        const alarm = it.alarms.get(counter)!;
        if (!clock.isSet(alarm) || !hasWaited(map.description.base)) continue;
        // Its own handler runs just after it has expired.
        if (it.behaviour.lines.some(({ irq }) => nvic.exception(irq).active)) {
          continue;
        }
        causes.push(this.#cause(it, counter.name, "timer", () => {
          if (!clock.isSet(alarm)) return;
          skipToAlarm(counter, it);
          clock.ringNow(alarm);
        }));
      }
    }
    return [...causes, ...this.outside(true)];
  }

  /** Edges on pins that interrupt, and input for each receiver that has none waiting. */
  outside(mayRepeat: boolean = false): Cause[] {
    const { hardware } = this.#rig;
    return hardware.awake.flatMap((it) => {
      const { onOutside, delayed, name } = it.behaviour;
      const edges = onOutside.filter((rule) => rule.holds(it)).map((rule) =>
        this.#cause(it, rule.name, "outside", (hurries, hasInterrupted) => {
          hardware.act(() => it.trigger(rule));
          // The interrupt may be for the other edge.
          if (hurries && !hasInterrupted()) {
            hardware.act(() => it.trigger(rule));
          }
        })
      );
      const listens = it.stream.available === 0 &&
        delayed.some((rule) => rule.awaitsInput && it.wouldReceive(rule));
      if (!listens) return edges;
      const input = (label: string, bytes: () => readonly number[]) =>
        this.#cause(
          it,
          label,
          "outside",
          () => hardware.act(() => it.stream.feed(bytes())),
        );
      const { lastByte } = this.#input;
      return [
        ...edges,
        input("gets input", () => this.#input.next(name)),
        ...mayRepeat && lastByte !== undefined
          ? [input("gets its last byte again", () => [lastByte])]
          : [],
      ];
    });
  }

  /** A receiver listens or has had input, and the user has not said what it gets. */
  get makesInputUp(): boolean {
    const input = this.#input;
    return this.#rig.hardware.awake.some((it) =>
      !input.isGiven(it.behaviour.name) &&
      it.behaviour.delayed.some((rule) =>
        rule.awaitsInput && (input.bursts > 0 || it.wouldReceive(rule))
      )
    );
  }

  /** Whether the peripheral at this base is set up to interrupt. */
  isArmedAt(base: number): boolean {
    return this.#rig.hardware.awake.some((it) =>
      it.behaviour.map.description.base === base &&
      it.behaviour.lines.some(({ irq }) => it.isArmed(irq))
    );
  }

  get tick(): Cause {
    const { sysTick } = this.#rig.machine;
    return {
      name: "SysTick expires",
      kind: "timer",
      irq: SYSTICK,
      concerns: (word) => word >>> 4 === SYST_CSR >>> 4,
      happen: () => {
        this.#recorder.note(["tick"]);
        sysTick.count(sysTick.cyclesToAlarm());
      },
    };
  }

  /** All of a port's input pins go to one level. */
  drivePins(port: Peripheral, isHigh: boolean): void {
    const { places } = port.behaviour.map;
    this.#rig.hardware.act(() => {
      port.set(places.get("pins")!.slot, isHigh ? 0xffffffff : 0);
      port.set(places.get("driven")!.slot, 0xffffffff);
    });
  }

  /** The ports that the code has touched. */
  get ports(): Peripheral[] {
    return this.#rig.hardware.awake.filter(({ behaviour: { map } }) =>
      map.places.has("pins") && map.places.has("driven")
    );
  }

  #cause(
    { behaviour: { name, map } }: Peripheral,
    label: string,
    kind: Cause["kind"],
    begin: (hurries: boolean, hasInterrupted: () => boolean) => void,
    limit: number = MAX_CONSEQUENCES,
  ): Cause {
    const { hardware, machine: { clock, nvic } } = this.#rig;
    return {
      name: `${name} ${label}`,
      kind,
      concerns: (word) => hardware.baseOf(word) === map.description.base,
      happen: (hurries) => {
        const before = new Set(clock.settings);
        const pending = nvic.exceptions.filter((it) => it.pending);
        const hasInterrupted = () =>
          nvic.exceptions.some((it) =>
            it.pending && it.enabled && !pending.includes(it)
          );
        const nextAlarm = () =>
          clock.settings.find((it) =>
            !before.has(it) && !this.#isTimers(it.alarm)
          )?.alarm;
        begin(hurries, hasInterrupted);
        for (let i = 0; hurries && i < limit && !hasInterrupted(); i++) {
          // It may take many of its kind to fill a DMA buffer.
          if (!nextAlarm() && i > 0 && kind !== "transfer") {
            begin(false, hasInterrupted);
          }
          const next = nextAlarm();
          if (next === undefined) return;
          clock.ringNow(next);
        }
      },
    };
  }

  #isTimers(alarm: unknown): boolean {
    return this.#rig.hardware.awake.some(({ behaviour, alarms }) =>
      behaviour.counters.some((it) => alarms.get(it) === alarm)
    );
  }
}
