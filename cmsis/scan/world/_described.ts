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
    const { machine: { sysTick, clock }, hardware } = this.#rig;
    const causes = sysTick.willTick && hasWaited(SYST_CSR) ? [this.tick] : [];
    for (const it of hardware.awake) {
      const { delayed, counters, map } = it.behaviour;
      for (const rule of delayed) {
        const alarm = it.alarms.get(rule)!;
        if (!clock.isSet(alarm)) continue;
        causes.push(
          this.#cause(it, rule.name, "transfer", () => clock.ringNow(alarm)),
        );
      }
      for (const counter of counters) {
        const alarm = it.alarms.get(counter)!;
        if (!clock.isSet(alarm) || !hasWaited(map.description.base)) continue;
        causes.push(this.#cause(it, counter.name, "timer", () => {
          skipToAlarm(counter, it);
          clock.ringNow(alarm);
        }));
      }
    }
    return [...causes, ...this.outside()];
  }

  /** Edges on pins that interrupt, and input for each receiver that has none waiting. */
  outside(): Cause[] {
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
      const feed = () =>
        hardware.act(() => it.stream.feed(this.#input.next(name)));
      return listens
        ? [...edges, this.#cause(it, "gets input", "outside", feed)]
        : edges;
    });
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
        begin(hurries, hasInterrupted);
        for (
          let i = 0;
          hurries && i < MAX_CONSEQUENCES && !hasInterrupted();
          i++
        ) {
          const next = clock.settings.find((it) =>
            !before.has(it) && !this.#isTimers(it.alarm)
          );
          if (next === undefined) return;
          clock.ringNow(next.alarm);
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
