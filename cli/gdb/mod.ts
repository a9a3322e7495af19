/**
 * `serveGdb`, which lets GDB step through a failure, forwards and backwards. It is apart
 * from the rest because it opens a socket.
 *
 * @module
 */
import { checkFunction, checkKeys } from "../../cmsis/core/_checks.ts";
import { checkRange } from "../../ecb/_errors.ts";
import type { ExploreError, ScanFinding } from "../../mod.ts";
import { record } from "./_record.ts";
import { LOOPBACK, serve } from "./_server.ts";

const DEFAULT_PORT = 3333;

/** How {@linkcode serveGdb} listens. */
export interface GdbOptions {
  /** On 127.0.0.1. The default is 3333, and 0 takes any that is free. */
  port?: number;
  /** Hears the port once GDB can connect. By default, the command to do so is printed. */
  onListen?: (port: number) => void;
  /** Ends the server. */
  signal?: AbortSignal;
}

/**
 * Serves the run that has failed to GDB, stopped at the failure. It ends when GDB detaches.
 * It runs the scenario once more, and keeps at least its last 16 million instructions.
 * Memory and registers cannot be changed. Deno needs `--allow-net=127.0.0.1`.
 *
 * @throws {TypeError} Unless `failure` is a failed schedule of `explore`, or a finding of `scan`.
 * @throws {RangeError} If it runs no compiled code, or the port is taken.
 *
 * @example
 * ```ts
 * import { Firmware, scan } from "@firmbits/firmbits";
 * import { serveGdb } from "@firmbits/firmbits/gdb";
 *
 * const { findings } = scan(new Firmware(await Deno.readFile("examples/c/app.elf")));
 * // Without the signal, it waits for GDB.
 * await serveGdb(findings[0], { port: 0, signal: AbortSignal.abort() });
 * ```
 */
export async function serveGdb(
  failure: ExploreError | ScanFinding,
  options: GdbOptions = {},
): Promise<void> {
  checkKeys("serveGdb", "options", options, ["port", "onListen", "signal"]);
  const {
    port = DEFAULT_PORT,
    signal,
    onListen = (it) => console.error(`In GDB: target remote ${LOOPBACK}:${it}`),
  } = options;
  checkRange("serveGdb", "port", port, 0, 0xffff);
  checkFunction("serveGdb", "onListen", onListen);
  await serve(record(failure), port, onListen, signal);
}
