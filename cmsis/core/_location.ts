// Reads the scenario's file and line off the JavaScript stack.
import { stackInCmsis } from "../_stack_here.ts";

const STACK_DEPTH = 30;
/** Each frame costs Deno several microseconds. */
const SITE_DEPTH = 12;
const ROOM_TO_READ = 1000;
const FRAME = /^(?:\s+at (?:(.*?) \()?|(.*?)@)(.+):(\d+):(\d+)\)?$/;

// In a bundle, only the public names tell the library from its user.
const ENTRY_POINT =
  /(?:^|[ .])(?:__[a-zA-Z]\w+|NVIC_\w+|value|get|set|raise|setIrqLine|advance|mem(?:cpy|move|set|cmp)|CTRL|LOAD|VAL|ICSR|SCR|CCR|AIRCR|CPUID|VTOR|SHCSR|CPACR|STIR|CYCCNT|DEMCR|TYPE|RNR|RBAR|RASR|RLAR|MAIR[01]|[CH]FSR|MMFAR|BFAR)(?: \[as \w+\])?$/;
const ACCESSOR = /(?:^|[ .])value(?: \[as \w+\])?$/;
/** Public functions that are built on other public functions. */
const WRAPPER =
  /(?:^|[ .])(?:SysTick_Config|NVIC_SystemReset|SCB_\w+Cache\w*|ARM_MPU_\w+|Ucu[AB]m\w+)$/;

/** A function of the library that is running now. */
type Entry = (...args: never[]) => unknown;

interface Frame {
  readonly name: string;
  readonly file: string;
  readonly location: string;
  readonly lineAndColumn: readonly number[];
}

/** The folders of the library's modules, as the engine spells them. None in a bundle. */
let libraryFolders: string[] | undefined;
/** Each gives a stack that was captured in a module that calls into this one. */
const callingModules = /* @__PURE__ */ new Set<() => string | undefined>();
let boundaryLine: RegExp | undefined;

/**
 * Its frame marks where the running routine's part of the stack ends. What lies beyond
 * belongs to the code that was preempted, or to the test.
 */
export function enterScenario<T>(fn: () => T): T {
  try {
    return fn();
  } finally {
    // Without this block, an engine may make a tail call, which leaves no frame.
  }
}

/** Has a sibling module's frames count as the library's. `stackThere` must be in its top folder. */
export function addCallingModule(stackThere: () => string | undefined): void {
  if (callingModules.has(stackThere)) return;
  callingModules.add(stackThere);
  libraryFolders = undefined;
}

function isBoundary({ name }: Frame): boolean {
  return name.slice(name.lastIndexOf(".") + 1) === enterScenario.name;
}

function parse(stack: string): Frame[] {
  return stack.split("\n").flatMap((line) => {
    const [, v8Name, otherName, file, lineNumber, column] = FRAME.exec(line) ??
      [];
    return file === undefined ? [] : [{
      name: v8Name ?? otherName ?? "",
      file,
      location: `${file}:${lineNumber}`,
      lineAndColumn: [+lineNumber, +column],
    }];
  });
}

/** Overflows a stack that is too full to be read, which Deno would complain of. */
function checkRoom(frames: number): number {
  return frames === 0 ? 0 : checkRoom(frames - 1) + 1;
}

/** Where the engine can, it leaves out the frames up to the call of `above`. */
function captureStack(depth: number, above?: Entry): string {
  checkRoom(ROOM_TO_READ);
  const engine = Error as {
    stackTraceLimit?: number;
    captureStackTrace?(holder: object, above: Entry): void;
  };
  const limit = engine.stackTraceLimit;
  const canSkip = above !== undefined && engine.captureStackTrace !== undefined;
  engine.stackTraceLimit = canSkip ? depth : STACK_DEPTH;
  const holder: { stack?: string } = canSkip ? {} : new Error();
  if (canSkip) engine.captureStackTrace!(holder, above);
  engine.stackTraceLimit = limit;
  return holder.stack ?? "";
}

function captureFrames(): Frame[] {
  return parse(captureStack(STACK_DEPTH));
}

/**
 * A name for the place in the running routine or handler, callers included. It
 * must be taken within a call of `entry`, and means something only beside
 * others that were taken from the same place here.
 */
export function callSite(entry: Entry | undefined): string {
  const stack = captureStack(SITE_DEPTH, entry);
  boundaryLine ??= new RegExp(
    `^(?:.*[ .])?${enterScenario.name.replaceAll("$", "\\$")}(?: \\(|@)`,
    "m",
  );
  const end = stack.search(boundaryLine);
  return end < 0 ? stack : stack.slice(0, end);
}

function findCallerInBundle(frames: readonly Frame[]): number {
  const entry = frames.findIndex(({ name }) => ENTRY_POINT.test(name));
  if (entry < 0) return -1;
  for (let at = entry + 1; at < frames.length; at++) {
    if (isBoundary(frames[at])) break;
    if (WRAPPER.test(frames[at].name)) return at + 1;
  }
  // A Ptr's `value` calls its `get` or `set`.
  return ACCESSOR.test(frames[entry + 1]?.name ?? "") ? entry + 2 : entry + 1;
}

function findLibraryFolders(): string[] {
  const files = [stackInCmsis, ...callingModules].map((stackThere) =>
    parse(stackThere() ?? "")[0]?.file ?? ""
  );
  const isBundle = files[0] === captureFrames()[0]?.file;
  return isBundle ? [] : files.map((file) => file.replace(/[^\\/]*$/, ""));
}

/** The frames of the running routine or handler that are the user's, innermost first. */
function usersFrames(frames: readonly Frame[]): Frame[] {
  const folders = libraryFolders ??= findLibraryFolders();
  const first = folders.length === 0
    ? findCallerInBundle(frames)
    : frames.findIndex(({ file }) =>
      !folders.some((it) => file.startsWith(it))
    );
  // Frames beyond the call of a handler belong to the code that it preempted.
  const end = frames.findIndex(isBoundary);
  return first < 0 ? [] : frames.slice(first, end < 0 ? undefined : end);
}

/** Where the running routine or handler called into the library. */
export function callerLocation(): string | undefined {
  return usersFrames(captureFrames())[0]?.location;
}

/** The lines and columns of its calls, outermost first. */
export function callerPath(): number[] {
  return usersFrames(captureFrames()).reverse().flatMap((it) =>
    it.lineAndColumn
  );
}

/**
 * The scenario's line that led to `error`. If the library did not throw it,
 * only the files of `known` locations count, which keeps assertion libraries
 * out.
 */
export function throwLocation(
  error: unknown,
  byLibrary: boolean,
  known: readonly string[],
): string | undefined {
  const frames = parse(error instanceof Error && error.stack || "");
  if (byLibrary) return usersFrames(frames)[0]?.location;
  const ownFile = captureFrames()[0]?.file;
  return frames.find(({ file }) =>
    file !== ownFile &&
    known.some((location) => location.startsWith(`${file}:`))
  )?.location;
}

/** `file:line` without the folders. */
export function shortLocation(location: string): string {
  return location.replace(/^.*[\\/]/, "");
}

/** The parts of `file:line`. A place with no line has none. */
export function splitLocation(
  location: string,
): [file: string, line: number] | [] {
  const [, file, line] = /^(.*):(\d+)$/.exec(location) ?? [];
  return file === undefined ? [] : [file, Number(line)];
}
