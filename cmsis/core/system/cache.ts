// The cache's registers. Memory is always coherent, so they change no value.
import type { Machine } from "../_machine.ts";
import type { Model } from "../_models.ts";
import type { CachePolicy } from "./_mpu_region.ts";
import type { Register, Registers } from "./_register.ts";
import { constant, holding, storedBits } from "./_stored.ts";
import { regionAt } from "./mpu.ts";
import { hasDataCacheOn } from "./scb.ts";

const CACR = 0xe000ef9c;
const CACR_FORCEWT = 4;

/** For each eighth of the address space. */
// deno-fmt-ignore
const DEFAULT_POLICIES: readonly CachePolicy[] = ["write-through", "write-back", "uncached", "write-back", "write-through"];

/** From 0xe000ef50 on: what each does to the data cache, and whether by address. */
// deno-fmt-ignore
const OPERATIONS = ["", "", "", "invalidate at", "invalidate", "clean at", "clean at", "clean", "clean invalidate at", "clean invalidate", ""];

/** By the MPU, or else by the default memory map. */
export function cachePolicyAt(machine: Machine, address: number): CachePolicy {
  if (!hasDataCacheOn(machine)) return "uncached";
  const policy = regionAt(machine, address)?.policy ??
    DEFAULT_POLICIES[address >>> 29] ?? "uncached";
  return policy === "write-back" && storedBits(machine, CACR) & CACR_FORCEWT
    ? "write-through"
    : policy;
}

function operationRegister(does: string): Register<Machine> {
  const [cleans, invalidates] = [
    does.includes("clean"),
    does.includes("invalidate"),
  ];
  return {
    name: "SCB.cache",
    read: () => 0,
    write(machine, start) {
      const span = does.endsWith("at") ? { start, end: start + 1 } : undefined;
      if (does !== "") machine.onCache?.({ cleans, invalidates, span });
    },
  };
}

export function cacheRegisters({ name }: Model): Registers<Machine> {
  const hasCaches = name === "cortex-m7";
  return {
    ...Object.fromEntries(
      OPERATIONS.map((it, i) => [0xe000ef50 + 4 * i, operationRegister(it)]),
    ),
    ...constant("SCB.CLIDR", 0xe000ed78, hasCaches ? 0x09000003 : 0),
    ...constant("SCB.CTR", 0xe000ed7c, hasCaches ? 0x8303c003 : 0),
    // The size is the chip's choice. With one set of one way, loops over it are short.
    ...constant("SCB.CCSIDR", 0xe000ed80),
    ...constant("SCB.CSSELR", 0xe000ed84),
    ...hasCaches && holding("SCB.CACR", CACR, 7),
  };
}
