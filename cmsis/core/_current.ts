import { type Machine, selected } from "./_machine.ts";
import { Core } from "./core.ts";

/**
 * The machine that intrinsics act on. A script's default one is made on first
 * use, and takes over the flags set until then.
 */
export function currentMachine(): Machine {
  return selected.current ??= new Core().run(() => selected.current!);
}
