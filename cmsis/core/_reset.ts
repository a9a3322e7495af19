import type { Machine } from "./_machine.ts";
import { turnMpuOff } from "./system/mpu.ts";

/** The ITM, DWT and FPB lie below this, and a system reset leaves them alone. */
const SYSTEM_CONTROL_SPACE = 0xe000e000;

/** What SYSRESETREQ does to the NVIC, the system registers and the peripherals. */
export function resetSystem(machine: Machine): void {
  const { nvic } = machine;
  machine.chip?.reset();
  machine.sysTick.reset();
  machine.monitor.clear();
  turnMpuOff(machine);
  nvic.prigroup = 0;
  for (const exception of nvic.exceptions) {
    exception.enabled = exception.irq < 0;
    exception.pending = exception.wasDisabled = false;
    exception.priority = Math.min(exception.priority, 0);
  }
  machine.stored = new Map(
    [...machine.stored ?? []].filter(([at]) => at < SYSTEM_CONTROL_SPACE),
  );
  machine.event = machine.sevOnPend = machine.sleepsOnExit = false;
  machine.trapsUnaligned = !machine.model.mainline;
  machine.trapsDivideByZero = false;
  machine.fpscr = 0;
}
