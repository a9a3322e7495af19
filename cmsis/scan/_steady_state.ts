// Whether the threads have settled in loops that they never leave, or still wait for something.
import type { Program } from "../firmware/_program.ts";
import { onlyFailsFrom } from "../firmware/debug/_dead_ends.ts";

export class Loops {
  readonly #program: Program;
  /** By instruction: whether it lies in a main loop. */
  readonly #known = new Map<number, boolean>();
  /** The instructions that have reset the chip. */
  readonly #resets = new Set<number>();

  constructor(program: Program) {
    this.#program = program;
  }

  noteReset(pc: number): void {
    if (!this.#resets.has(pc)) this.#known.clear();
    this.#resets.add(pc);
  }

  /**
   * One of these instructions that lies in a main loop. That is a loop whose ways out
   * lead only to failures and resets.
   */
  mainLoopIn(addresses: Iterable<number>): number | undefined {
    for (const address of addresses) {
      if (this.#known.get(address) ?? this.#isInMainLoop(address)) {
        return address;
      }
    }
  }

  /** A compiler makes a branch to itself of `for (;;) if (p) {...}`, for a `p` that stays null. */
  #isCopyOf(loop: ReadonlySet<number>, exit: number): boolean {
    const program = this.#program;
    const placeOf = (at: number) => program.locate(at).split(/:(?=\d+$)/);
    const [file, line] = placeOf(exit);
    return program.controlFlow.reachedFrom(exit).size === 1 &&
      !program.controlFlow.mayReturn(exit) &&
      [...loop].map(placeOf).some((it) => it[0] === file && +it[1] > +line);
  }

  #isInMainLoop(address: number): boolean {
    const program = this.#program;
    const { controlFlow } = program;
    const graph = controlFlow.graphAt(address);
    const loop = controlFlow.mayReturn(address)
      ? new Set<number>()
      : controlFlow.loopAround(address);
    const resets = (exit: number) =>
      [...controlFlow.reachedFrom(exit)].some((it) => {
        const { kind, target, next } = graph.get(it)!;
        return this.#resets.has(it) ||
          (kind === "call" && next.length === 0 &&
            /reset|reboot/i.test(program.nameAround(target ?? it)));
      });
    const isMain = loop.size > 0 &&
      [...loop].flatMap((it) => graph.get(it)!.next)
        .every((it) =>
          loop.has(it) || onlyFailsFrom(program, it) || resets(it) ||
          this.#isCopyOf(loop, it)
        );
    for (const it of [address, ...loop]) this.#known.set(it, isMain);
    return isMain;
  }
}
