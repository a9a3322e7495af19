import type { LoopTiming } from "./_stretch.ts";

/**
 * What the earlier attempts at one schedule have found out. A run that learns how it
 * should have treated a loop is abandoned, and made again with this.
 */
export class KnownLoops {
  /** By the position at which the loop is first attended to. */
  readonly loops: Map<number, LoopTiming> = new Map();
  /** Likewise: whether it goes on to the horizon when it runs at full speed. */
  readonly reachesHorizon: Map<number, boolean> = new Map();
  /** Where its hang, which is confirmed, is shown. */
  hang: { readonly position: number; readonly reason: string } | undefined =
    undefined;
}
