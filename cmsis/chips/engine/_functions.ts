// What a description's expressions work on, and the functions that they can call.
import { ecb_popcount32 } from "../../../ecb/count.ts";
import type { Stream } from "./_stream.ts";

/** What set a rule off. */
export interface Cause {
  readonly value: number;
  readonly previous: number;
  readonly address: number;
  readonly size: number;
}

/** What a peripheral can reach beside itself. */
export interface Bus {
  /** As DMA does it. `size` is 1, 2 or 4. */
  load(address: number, size: number): number;
  store(address: number, size: number, value: number): void;
  /** Whether the register there asks DMA to serve it. */
  isReady(address: number, isWrite: boolean): boolean;
  readonly flash: {
    program(address: number, size: number, value: number): void;
    erase(start: number, bytes: number): void;
  };
  peripheral(name: string): Context;
  warn(text: string): void;
}

/** One peripheral on one board. */
export interface Context {
  readonly words: readonly number[];
  readonly cause: Cause;
  readonly stream: Stream;
  readonly bus: Bus;
  set(slot: number, value: number): void;
  reset(): void;
}

export interface Builtin {
  /** Undefined for any number from two up. */
  readonly arity: number | undefined;
  /** It changes something, so only a statement may call it. */
  readonly acts?: boolean;
  call(context: Context, ...operands: number[]): number | boolean | void;
}

/** Every `stride`th bit from `offset` up, side by side. */
function gather(word: number, stride: number, offset: number): number {
  let bits = 0;
  for (let i = 0; i < 32 && offset + i * stride < 32; i++) {
    bits |= (word >>> offset + i * stride & 1) << i;
  }
  return bits >>> 0;
}

export const BUILTINS: Readonly<Record<string, Builtin>> = {
  min: { arity: 2, call: (_, a, b) => Math.min(a, b) },
  max: { arity: 2, call: (_, a, b) => Math.max(a, b) },
  trunc: { arity: 1, call: (_, a) => Math.trunc(a) },
  signed: { arity: 1, call: (_, a) => a | 0 },
  popcount: { arity: 1, call: (_, a) => ecb_popcount32(a) },
  gather: { arity: 3, call: (_, word, stride, at) => gather(word, stride, at) },
  pick: { arity: undefined, call: (_, index, ...all) => all[index] ?? 0 },
  available: { arity: 0, call: ({ stream }) => stream.available },
  next: { arity: 0, call: ({ stream }) => stream.next },
  take: { arity: 0, acts: true, call: ({ stream }) => stream.take() },
  send: { arity: 1, acts: true, call: ({ stream }, byte) => stream.send(byte) },
  ready: { arity: 2, call: ({ bus }, at, writes) => bus.isReady(at, !!writes) },
  load: {
    arity: 2,
    acts: true,
    call: ({ bus }, at, size) => bus.load(at, size),
  },
  store: {
    arity: 3,
    acts: true,
    call: ({ bus }, at, size, value) => bus.store(at, size, value),
  },
  program: {
    arity: 3,
    acts: true,
    call: ({ bus }, at, size, value) => bus.flash.program(at, size, value),
  },
  erase: {
    arity: 2,
    acts: true,
    call: ({ bus }, start, bytes) => bus.flash.erase(start, bytes),
  },
  reset: { arity: 0, acts: true, call: (context) => context.reset() },
};
