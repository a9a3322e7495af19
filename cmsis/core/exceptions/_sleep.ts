import type { Observer } from "../_observer.ts";
import { SleepError } from "../errors.ts";
import type { Clock, Matters } from "../time/_clock.ts";
import { Pause } from "../time/_pause.ts";
import type { LateEffects } from "./_late_effects.ts";
import type { Nvic } from "./_priorities.ts";

/** Where nothing else limits a sleep, it has no end after this many alarms. */
const MAX_ALARMS = 0x40_0000;

/** The part of a machine that sleep involves. */
interface Sleeper {
  readonly nvic: Nvic;
  readonly clock: Clock;
  readonly observer: Observer | null;
  readonly late: LateEffects | undefined;
  readonly sevOnPend: boolean;
  event: boolean;
}

/** Lets one thing happen after another until the core `isAwake`. Throws if nothing can. */
function sleep(
  machine: Sleeper,
  operation: string,
  isAwake: () => boolean,
  wakes: Matters,
): void {
  const { clock } = machine;
  machine.late?.landAll();
  for (let alarms = 0; !isAwake(); alarms++) {
    const cycles = clock.cyclesToAlarm(wakes);
    const { observer } = machine;
    if (observer?.whileAsleep(cycles < Infinity)) continue;
    if (cycles > clock.limit - clock.now) {
      clock.pass(Math.max(clock.limit - clock.now, 0));
      throw new Pause(true, cycles === Infinity);
    }
    const isFutile = alarms === MAX_ALARMS && observer === null &&
      clock.limit === Infinity;
    if (cycles === Infinity || isFutile) {
      throw new SleepError(
        `${operation} would sleep for ever: ${
          isFutile
            ? `${MAX_ALARMS} alarms have not woken the core`
            : "nothing is left that could wake the core"
        }`,
      );
    }
    clock.pass(cycles);
  }
}

/** An interrupt that only PRIMASK holds back ends a WFI too. */
export function waitForInterrupt(machine: Sleeper, operation: string): void {
  const { nvic } = machine;
  sleep(
    machine,
    operation,
    () => nvic.next(0) !== undefined,
    (irq) => nvic.wouldPreempt(nvic.exception(irq), 0),
  );
}

export function waitForEvent(machine: Sleeper): void {
  const { nvic } = machine;
  sleep(
    machine,
    "__WFE",
    () => machine.event || nvic.next() !== undefined,
    (irq) => {
      const exception = nvic.exception(irq);
      return (machine.sevOnPend && !exception.pending) ||
        nvic.wouldPreempt(exception);
    },
  );
  machine.event = false;
}
