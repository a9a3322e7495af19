// Reads the scenario's file and line off the JavaScript stack.

const STACK_DEPTH = 30;
/** Each frame costs Deno several microseconds. */
const SITE_DEPTH = 12;
const ROOM_TO_READ = 1000;
const FRAME = /^(?:\s+at (?:(.*?) \()?|(.*?)@)(.+):(\d+):\d+\)?$/;
const THIS_FILE = /cmsis[\\/]core[\\/]_location\.[jt]s$/;
const MODULE_FOLDER = /^(?:cmsis|ecb|uculib)[\\/]/;

// In a bundle, only function names tell the library from its user.
const ENTRY_POINT =
  /(?:^|[ .])(?:__[a-zA-Z]\w+|NVIC_\w+|value|get|set|raise|setIrqLine|advance|mem(?:cpy|move|set|cmp)|CTRL|LOAD|VAL|ICSR|SCR|CCR|AIRCR|CPUID|VTOR|SHCSR|CPACR|STIR|CYCCNT|DEMCR|TYPE|RNR|RBAR|RASR|RLAR|MAIR[01]|[CH]FSR|MMFAR|BFAR)(?: \[as \w+\])?$/;
const ACCESSOR = /(?:^|[ .])value(?: \[as \w+\])?$/;
/** Public functions that are built on other public functions. */
const WRAPPER =
  /(?:^|[ .])(?:SysTick_Config|NVIC_SystemReset|SCB_\w+Cache\w*|ARM_MPU_\w+|Ucu[AB]m\w+)$/;
/** Where the library calls `main`, a handler or `onRaise`. */
const HANDLER_CALL = /(?:^|[ .])(?:dispatch|execute|asHardware)$/;

/** A function of the library that is running now. */
type Entry = (...args: never[]) => unknown;

interface Frame {
  readonly name: string;
  readonly file: string;
  readonly location: string;
}

function parse(stack: string): Frame[] {
  return stack.split("\n").flatMap((line) => {
    const [, v8Name, otherName, file, lineNumber] = FRAME.exec(line) ?? [];
    return file === undefined ? [] : [{
      name: v8Name ?? otherName ?? "",
      file,
      location: `${file}:${lineNumber}`,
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
  const end = stack.search(/^.*\b(?:dispatch|execute)(?: \(|@)/m);
  return end < 0 ? stack : stack.slice(0, end);
}

function findCallerInBundle(frames: readonly Frame[]): number {
  const entry = frames.findIndex(({ name }) => ENTRY_POINT.test(name));
  if (entry < 0) return -1;
  for (let at = entry + 1; at < frames.length; at++) {
    if (HANDLER_CALL.test(frames[at].name)) break;
    if (WRAPPER.test(frames[at].name)) return at + 1;
  }
  // A Ptr's `value` calls its `get` or `set`.
  return ACCESSOR.test(frames[entry + 1]?.name ?? "") ? entry + 2 : entry + 1;
}

/**
 * The index of the innermost frame outside the library, if it can be told.
 * `ownFile` is this code's file, as the engine spells it.
 */
function findCaller(frames: readonly Frame[], ownFile: string): number {
  if (!THIS_FILE.test(ownFile)) return findCallerInBundle(frames);
  const root = ownFile.replace(THIS_FILE, "");
  return frames.findIndex(({ file }) =>
    !file.startsWith(root) || !MODULE_FOLDER.test(file.slice(root.length))
  );
}

function locateCaller(
  frames: readonly Frame[],
  ownFile = "",
): string | undefined {
  const caller = findCaller(frames, ownFile);
  // Frames beyond the call of a handler belong to the code that it preempted.
  const isInReach = !frames.slice(0, caller).some(({ name }) =>
    HANDLER_CALL.test(name)
  );
  return isInReach ? frames[caller]?.location : undefined;
}

/** Where the running routine or handler called into the library. */
export function callerLocation(): string | undefined {
  const frames = captureFrames();
  return locateCaller(frames, frames[0]?.file);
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
  const ownFile = captureFrames()[0]?.file;
  if (byLibrary) return locateCaller(frames, ownFile);
  return frames.find(({ file }) =>
    file !== ownFile &&
    known.some((location) => location.startsWith(`${file}:`))
  )?.location;
}

/** `file:line` without the folders. */
export function shortLocation(location: string): string {
  return location.replace(/^.*[\\/]/, "");
}
