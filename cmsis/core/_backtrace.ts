// Backtraces as text.
import { shortLocation } from "./_location.ts";
import type { Frame, LocalValue } from "./frame.ts";

const MAX_LINES = 8;
const MAX_VALUE_WIDTH = 120;

export function describeFrame(
  { function: name, file, line, isPreempted }: Frame,
): string {
  return `${isPreempted ? "preempting" : "in"} ${name}${
    file ? `, at ${shortLocation(file)}:${line}` : ""
  }`;
}

/** One frame says nothing that the message does not. */
export function backtraceLines(frames: readonly Frame[]): string[] {
  if (frames.length < 2) return [];
  const lines = frames.map(describeFrame);
  if (lines.length <= MAX_LINES) return lines;
  return [
    ...lines.slice(0, MAX_LINES - 1),
    `and ${lines.length - MAX_LINES + 1} more frames`,
  ];
}

export function formatLocal(value: LocalValue): string {
  if (typeof value !== "object") {
    return typeof value === "number" && value > 0xffffff &&
        Number.isInteger(value)
      ? `0x${value.toString(16)}`
      : `${value}`;
  }
  const text = Array.isArray(value)
    ? value.map(formatLocal).join(", ")
    : Object.entries(value).map(([name, it]) => `${name}: ${formatLocal(it)}`)
      .join(", ");
  return `{${
    text.length > MAX_VALUE_WIDTH
      ? `${text.slice(0, MAX_VALUE_WIDTH)}...`
      : text
  }}`;
}

/** Those that compiled code has left on an error. */
export function framesOn(error: unknown): readonly Frame[] | undefined {
  return error instanceof Error
    ? (error as { frames?: Frame[] }).frames
    : undefined;
}

/** They are not enumerable, so that comparing or printing `target` leaves them out. */
export function withFrames<T extends object, Frames>(
  target: T,
  frames: Frames,
): T & { readonly frames: Frames } {
  return Object.defineProperty(target, "frames", {
    value: frames,
    configurable: true,
  }) as never;
}
