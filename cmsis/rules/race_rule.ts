/**
 * What kind of race it is.
 *
 * - `"lost-update"`: a context read, another changed the value, and the first
 *   wrote over that change.
 * - `"torn"`: a scalar was accessed in pieces around another context's access.
 * - `"stale-sleep"`: a context slept without looking again at a value that a
 *   handler had changed.
 * - `"cache"`: a clean or an invalidate of the M7's data cache is missing or wrong.
 * - `"stack-overflow"`: a stack pointer left the object, heap block or region that
 *   it started in.
 * - `"dead-frame"`: another context, or DMA, reached a frame that has returned.
 * - `"spoilt-register"`: a handler changed a register that the preempted code then used.
 * - `"deadlock"`: FreeRTOS tasks wait for one another's mutexes.
 * - `"lost-flag"`: a chip's flag was cleared, though no code had seen it set.
 * - `"missed-compare"`: a chip's counter passed a compare value before that was written.
 * - The others come with `all`, and name three accesses of which the second is
 *   another context's.
 */
export type RaceRule =
  | "lost-update"
  | "torn"
  | "stale-sleep"
  | "cache"
  | "stack-overflow"
  | "dead-frame"
  | "spoilt-register"
  | "deadlock"
  | "lost-flag"
  | "missed-compare"
  | "read-write-read"
  | "write-write-read"
  | "write-read-write"
  | "read-write-write";
