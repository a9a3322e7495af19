import { hex } from "../_faults.ts";
import { Fault } from "../errors.ts";

/**
 * The local exclusive monitor: one flag. The address and size are kept only for
 * the `strict` check.
 */
export class Monitor {
  isArmed = false;
  address = 0;
  size = 0;

  arm(address: number, size: number): void {
    this.isArmed = true;
    this.address = address;
    this.size = size;
  }

  clear(): void {
    this.isArmed = false;
  }

  /** Whether a STREX may store. Either way the monitor is clear afterwards. */
  claim(): boolean {
    const wasArmed = this.isArmed;
    this.isArmed = false;
    return wasArmed;
  }

  describeState(add: (word: number) => void): void {
    add(this.isArmed ? this.address ^ this.size << 28 : -1);
  }

  checkPairing(operation: string, address: number, size: number): void {
    if (!this.isArmed || (address === this.address && size === this.size)) {
      return;
    }
    throw new Fault(
      "Unpredictable",
      `${operation} of ${8 * size} bits at ${
        hex(address)
      } follows an exclusive load of ${8 * this.size} bits at ${
        hex(this.address)
      }`,
      address,
    );
  }
}
