// Interrupts and events, as things that can arrive.
import { checkNotPromise } from "../../core/_checks.ts";
import type { Machine } from "../../core/_machine.ts";
import {
  hasFixedPriority,
  irqName,
  SYSTICK,
} from "../../core/exceptions/_irq.ts";
import type { Exception } from "../../core/exceptions/_priorities.ts";
import type { HardwareEvent, Scenario } from "../scenario.ts";
import { CallbackError } from "./_failure.ts";

/** An interrupt or an event, with its state in one run. */
export interface Source {
  /** Its place among the interrupts, and then the events. */
  readonly index: number;
  /** Undefined for an event. */
  readonly exception: Exception | undefined;
  /** Its place among the events. */
  readonly eventNumber: number;
  readonly name: string | undefined;
  readonly times: number;
  readonly when: (() => unknown) | undefined;
  /** The hardware's side: `onRaise`, or an event's `run`. */
  readonly act: (() => unknown) | undefined;
  /** It need not happen in any schedule. */
  readonly isOptional: boolean;
  /** Arrivals still to come. */
  left: number;
}

/** Whether firmware that has booted is ready for the exception. */
function isSetUp({ sysTick }: Machine, { irq, enabled }: Exception): boolean {
  return irq === SYSTICK ? sysTick.wasStarted : enabled;
}

function alarmEvent({ clock }: Machine, times: number): HardwareEvent {
  return {
    name: "alarm",
    optional: true,
    times,
    when: () => clock.nextOfUsers !== undefined,
    run: () => clock.hasten(clock.nextOfUsers!),
  };
}

/** Version 1 of the replay string overrides what `setup` did to the NVIC. */
export function installSources(
  machine: Machine,
  { main, interrupts = [], events = [], alarms }: Scenario,
): Source[] {
  const boots = machine.processor?.entryOf(main)?.boots ?? false;
  const sources: Source[] = [];
  for (const interrupt of interrupts) {
    const { irq, name, times = 1, priority } = interrupt;
    const exception = machine.nvic.exception(irq);
    exception.handler = interrupt.handler as () => void ?? exception.handler;
    exception.enabled ||= !(boots || exception.wasDisabled) ||
      machine.hasV1Steps;
    if (
      (priority !== undefined || machine.hasV1Steps) && !hasFixedPriority(irq)
    ) {
      exception.priority = machine.rawPriority(priority ?? 0);
    }
    sources.push({
      index: sources.length,
      exception,
      eventNumber: -1,
      name,
      times,
      when: interrupt.when?.bind(interrupt) ??
        (boots ? () => isSetUp(machine, exception) : undefined),
      act: interrupt.onRaise?.bind(interrupt),
      isOptional: false,
      left: times,
    });
  }
  // Released scenarios may have a key of this name for their own use.
  const ringing = typeof alarms === "number"
    ? [alarmEvent(machine, alarms)]
    : [];
  for (const event of [...events, ...ringing]) {
    const { name, times = 1 } = event;
    sources.push({
      index: sources.length,
      exception: undefined,
      eventNumber: sources.length - interrupts.length,
      name,
      times,
      when: event.when?.bind(event),
      act: event.run.bind(event),
      isOptional: event.optional ?? false,
      left: times,
    });
  }
  return sources;
}

export function sourceName({ name, exception, eventNumber }: Source): string {
  return name ?? (exception ? irqName(exception.irq) : `event ${eventNumber}`);
}

/** The name that the scenario gave `irq`, or else CMSIS's. */
export function handlerName(sources: readonly Source[], irq: number): string {
  return sources.find(({ exception }) => exception?.irq === irq)?.name ??
    irqName(irq);
}

/** Whether an arrival of `source` is SysTick's counter wrapping. */
export function isClock(machine: Machine, { exception }: Source): boolean {
  return exception?.irq === SYSTICK && machine.sysTick.wasStarted &&
    !machine.hasV1Steps;
}

export function canArrive(machine: Machine, source: Source): boolean {
  const { left, exception, when } = source;
  if (left === 0 || exception?.pending) return false;
  if (isClock(machine, source) && !machine.sysTick.willTick) return false;
  if (when === undefined) return true;
  const holds = ask(machine, when);
  if (typeof holds === "object") checkNotPromise("explore: when", holds);
  return Boolean(holds);
}

/** Calls a `when` or `notes`. They are no code under test, so a throw is a mistake. */
export function ask<T>(machine: Machine, callback: () => T): T {
  try {
    return machine.asHardware(callback);
  } catch (error) {
    throw new CallbackError(error);
  }
}
