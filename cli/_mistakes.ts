// Tells the user's mistakes from faults of the command's own.
import { UsageError } from "./_request.ts";

/** The library starts each of its messages with the name of what was called. */
const CALLER =
  /^(?:scan: (?=[\w.[\]]+: )|(?:Firmware|Device|Chip|Core|scan|replay|explore|runFor|serveGdb): |(?=(?:[a-z]+\.)?[a-z]+: ))/;

/** The message for the user, unless `error` is not their doing. */
export function mistakeIn(error: unknown): string | undefined {
  if (!(error instanceof Error)) return;
  const { name, message } = error;
  // Deno's own, for a permission that was not given.
  const isDenied = name === "NotCapable" || /Requires \w+ access/.test(message);
  if (error instanceof UsageError || isDenied) return message;
  const isRefusal =
    (error instanceof RangeError || error instanceof TypeError) &&
    CALLER.test(message);
  return isRefusal ? message.replace(CALLER, "") : undefined;
}
