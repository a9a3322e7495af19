// A core of its own on which a little of an image runs, to see what that does.
import { HangError } from "../core/_faults.ts";
import type { Model } from "../core/_models.ts";
import { Core, valuesOf } from "../core/core.ts";
import { Region } from "../core/memory/_region.ts";
import { storeBits } from "../core/system/_stored.ts";
import { CPACR, CPACR_FPU } from "../core/system/fpu.ts";
import type { Image } from "./elf/_image.ts";
import { Code } from "./thumb/_code.ts";
import { Cpu, LR, SP } from "./thumb/_cpu.ts";
import { RETURN_ADDRESS } from "./thumb/_executor.ts";
import { Interpreter } from "./thumb/_interpreter.ts";

const MAX_INSTRUCTIONS = 100_000_000;
/** Apart from the image's, which the code may clear. */
const STACK = { start: 0xdff00000, end: 0xdff10000 };

export class Sandbox {
  readonly cpu: Cpu;
  readonly #interpreter: Interpreter;

  constructor(image: Image, model: Model) {
    const { machine } = valuesOf(
      "a sandbox",
      new Core({ model: model.name, unmodelled: "guess" }),
    );
    image.mapInto(machine);
    storeBits(machine, CPACR, CPACR_FPU);
    const stack = new Region(STACK.start, STACK.end);
    machine.memory.map(stack);
    this.cpu = new Cpu(machine, stack);
    this.cpu.r[SP] = stack.end;
    const callOut = () => {
      throw new HangError("the code jumps to where there is none");
    };
    const mocks = { replaced: undefined, callOut };
    this.#interpreter = new Interpreter(
      this.cpu,
      new Code(model, image.fixedCode),
      mocks,
      MAX_INSTRUCTIONS,
    );
  }

  get hasReturned(): boolean {
    return this.cpu.pc === RETURN_ADDRESS;
  }

  enter(address: number, args: readonly number[]): void {
    const { cpu } = this;
    cpu.r.set(args);
    cpu.r[LR] = RETURN_ADDRESS + 1;
    cpu.pc = address & ~1;
  }

  /** At least one instruction, and at most `count`. */
  run(count: number): void {
    this.cpu.machine.run(() => this.#interpreter.runAtMost(count));
    this.cpu.sync();
    this.#interpreter.checkLength();
  }

  call(address: number, ...args: number[]): void {
    this.enter(address, args);
    while (!this.hasReturned) this.run(MAX_INSTRUCTIONS);
  }
}
