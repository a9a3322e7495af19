import { assertEquals, assertThrows } from "@std/assert";
import {
  Core,
  Fault,
  NVIC_EnableIRQ,
  NVIC_SetPriority,
  NVIC_SetVector,
} from "../../cmsis/mod.ts";

export const BASELINE = ["cortex-m0", "cortex-m0plus", "cortex-m23"];
export const MAINLINE = ["cortex-m3", "cortex-m4", "cortex-m7", "cortex-m33"];

/** A test body that runs on a fresh core, with an empty list for notes. */
export function onCore(body, options = {}) {
  return () => {
    const core = new Core(options);
    core.run(() => body(core, []));
  };
}

/** The same, once for each of `models`. */
export function onModels(models, body) {
  return () => {
    for (const model of models) {
      onCore((core, log) => body(core, log, model), { model })();
    }
  };
}

export function install(irq, priority, handler) {
  NVIC_SetVector(irq, handler);
  NVIC_SetPriority(irq, priority);
  NVIC_EnableIRQ(irq);
}

/** Installs handlers that note their number: `{ irq: priority }`. */
export function installLoggers(log, priorities) {
  for (const [irq, priority] of Object.entries(priorities)) {
    install(Number(irq), priority, () => log.push(Number(irq)));
  }
}

export function assertFault(fn, kind, address?) {
  const fault = assertThrows(fn, Fault, kind);
  assertEquals([fault.kind, fault.address], [kind, address]);
  return fault;
}
