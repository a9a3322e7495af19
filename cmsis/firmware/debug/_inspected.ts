// What the modules here need to know of a program.
import type { CallFrames } from "../dwarf/_call_frames.ts";
import type { DebugInfo } from "../dwarf/_debug_info.ts";
import type { Entry } from "../dwarf/_entries.ts";
import type { Image } from "../elf/_image.ts";
import type { Symbols } from "../elf/_symbols.ts";
import type { ControlFlow } from "./_control_flow.ts";

export interface Inspected {
  readonly image: Image;
  readonly symbols: Symbols;
  readonly debugInfo: DebugInfo;
  readonly callFrames: CallFrames;
  readonly controlFlow: ControlFlow;
  /** Undefined unless it has FreeRTOS. */
  readonly kernel: unknown;
  locate(address: number): string;
  nameAround(address: number): string;
  functionsAt(address: number): string[];
  fileOfCall(call: Entry): string | undefined;
  isCode(address: number): boolean;
  isInLibrary(address: number): boolean;
}
