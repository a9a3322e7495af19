// What a board can do by itself, as events for a search to place.
import type { HardwareEvent } from "../explore/scenario.ts";
import { skipToAlarm } from "./engine/_counter.ts";
import type { Hardware } from "./engine/_hardware.ts";
import type { Peripheral } from "./engine/_peripheral.ts";

const MAX_TIMES = 100_000;

function eventsOf(hardware: Hardware, name: string): HardwareEvent[] {
  const { clock } = hardware;
  const { delayed, counters, onOutside } = hardware.addresses.catalogue
    .behaviour(name);
  const event = (
    label: string,
    times: number,
    isPossible: (it: Peripheral) => boolean,
    happen: (it: Peripheral) => void,
  ): HardwareEvent => ({
    name: `${name} ${label}`,
    times,
    optional: true,
    when() {
      const it = hardware.awakePeripheral(name);
      return it !== undefined && isPossible(it);
    },
    run: () => hardware.act(() => happen(hardware.peripheral(name))),
  });
  const fed = hardware.awakePeripheral(name)?.stream.available ?? 0;
  return [
    ...delayed.map((rule) =>
      event(
        rule.name,
        Math.min(rule.action.uses.includes("take()") ? fed || 1 : 1, MAX_TIMES),
        (it) => clock.isSet(it.alarms.get(rule)!),
        (it) => clock.ringNow(it.alarms.get(rule)!),
      )
    ),
    ...counters.map((counter) =>
      event(
        counter.name,
        1,
        (it) => clock.isSet(it.alarms.get(counter)!),
        (it) => {
          skipToAlarm(counter, it);
          clock.ringNow(it.alarms.get(counter)!);
        },
      )
    ),
    // Twice, so that a pin gives an edge of each kind.
    ...onOutside.map((rule) =>
      event(
        rule.name,
        2,
        (it) => rule.holds(it) !== 0,
        (it) => it.trigger(rule),
      )
    ),
  ];
}

export function boardEvents(hardware: Hardware): HardwareEvent[] {
  return hardware.addresses.catalogue.descriptions.flatMap(({ name }) =>
    eventsOf(hardware, name)
  );
}
