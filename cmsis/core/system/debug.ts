// The debug and trace blocks, with no debugger to halt the core. Only the ITM acts.
import type { Machine } from "../_machine.ts";
import type { Model } from "../_models.ts";
import type { Registers } from "./_register.ts";
import {
  arrayOfRegisters,
  constant,
  holding,
  storeBits,
  storedBits,
} from "./_stored.ts";

const ITM_STIM = 0xe0000000;
const ITM_TER = 0xe0000e00;
const ITM_TCR = 0xe0000e80;
const ITMENA = 1;
const FIFO_READY = 1;
const TEXT_PORT = 0;

/** Turns the text port on, as a debugger that listens does. */
export function listenToItm(machine: Machine): void {
  if (!machine.model.mainline) return;
  storeBits(machine, ITM_TCR, ITMENA);
  storeBits(machine, ITM_TER, 1 << TEXT_PORT);
}

function stimulusPort(name: string, address: number): Registers<Machine> {
  const write = (machine: Machine, value: number, lanes: number) => {
    const isOn = storedBits(machine, ITM_TCR) & ITMENA &&
      storedBits(machine, ITM_TER) & 1 << TEXT_PORT;
    if (!isOn || address !== ITM_STIM + 4 * TEXT_PORT) return;
    const shifts = [0, 8, 16, 24].filter((shift) => lanes >>> shift & 1);
    machine.output?.(Uint8Array.from(shifts, (shift) => value >>> shift));
  };
  const always = () => true;
  return {
    [address]: {
      name,
      read: () => FIFO_READY,
      write,
      takesBytes: always,
      isOpen: always,
    },
  };
}

/** The lock of a CoreSight block, which is always open here. */
function lock(block: string, base: number): Registers<Machine> {
  return {
    ...constant(`${block}.LAR`, base + 0xfb0),
    ...constant(`${block}.LSR`, base + 0xfb4),
  };
}

function traceRegisters(): Registers<Machine> {
  const counters = ["CPICNT", "EXCCNT", "SLEEPCNT", "LSUCNT", "FOLDCNT", "PCSR"]
    .map((name, i) => constant(`DWT.${name}`, 0xe0001008 + 4 * i));
  return {
    ...arrayOfRegisters(stimulusPort, "ITM.PORT", ITM_STIM, 32),
    ...holding("ITM.TER", ITM_TER),
    ...holding("ITM.TPR", 0xe0000e40, 0xf),
    ...holding("ITM.TCR", ITM_TCR, 0x7f0f1f),
    ...lock("ITM", 0xe0000000),
    ...Object.assign({}, ...counters),
    ...arrayOfRegisters(holding, "DWT.COMP", 0xe0001020, 4, 16),
    ...arrayOfRegisters(holding, "DWT.MASK", 0xe0001024, 4, 16),
    ...arrayOfRegisters(holding, "DWT.FUNCTION", 0xe0001028, 4, 16),
    ...lock("DWT", 0xe0001000),
    ...constant("TPI.SSPSR", 0xe0040000, 1),
    ...holding("TPI.CSPSR", 0xe0040004, -1, 1),
    ...holding("TPI.ACPR", 0xe0040010, 0xffff),
    ...holding("TPI.SPPR", 0xe00400f0, 3, 1),
    ...constant("TPI.FFSR", 0xe0040300, 8),
    ...holding("TPI.FFCR", 0xe0040304, 0x102, 0x102),
    ...constant("TPI.DEVID", 0xe0040fc8),
    ...lock("TPI", 0xe0040000),
  };
}

export function debugRegisters({ mainline }: Model): Registers<Machine> {
  return {
    ...constant("CoreDebug.DHCSR", 0xe000edf0),
    ...constant("CoreDebug.DCRSR", 0xe000edf4),
    ...holding("CoreDebug.DCRDR", 0xe000edf8),
    // It says that there are no comparators.
    ...constant("FPB.CTRL", 0xe0002000),
    ...constant("FPB.REMAP", 0xe0002004),
    ...arrayOfRegisters(constant, "FPB.COMP", 0xe0002008, 8),
    ...mainline && { ...lock("FPB", 0xe0002000), ...traceRegisters() },
  };
}
