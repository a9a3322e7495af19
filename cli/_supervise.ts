// Runs the search in a thread of its own, so that the clock and Ctrl-C can end it at
// any moment and still have its last report.
import process from "node:process";
import type { Report } from "./_report.ts";
import { type Request, UsageError } from "./_request.ts";
import { showProgress } from "./_terminal.ts";
import { startThread } from "./_thread.ts";

const DEFAULT_SECONDS = 60;
/** With no --time, a finding is not kept waiting: it gets a little more, and this much in all. */
const SECONDS_AFTER_FINDING = 1;
const SECONDS_WITH_FINDING = 4;

export type Message =
  | { readonly report: Report; readonly isLast: boolean }
  | { readonly progress: string }
  | { readonly mistake: string };

const NOTHING_YET: Report = {
  findings: [],
  guesses: [],
  sections: [],
  complete: false,
};

export async function supervise(request: Request): Promise<Report> {
  let report = NOTHING_YET;
  let timer: ReturnType<typeof setTimeout> | undefined;
  try {
    return await new Promise((resolve, reject) => {
      const cutShort = (stop: string) =>
        resolve({ ...report, complete: false, stop });
      const stopIn = (seconds: number, why: string) => {
        clearTimeout(timer);
        timer = setTimeout(cutShort, 1000 * seconds, why);
      };
      const { seconds = DEFAULT_SECONDS } = request;
      stopIn(seconds, `It stopped after ${seconds} s; --time gives it longer.`);
      process.once("SIGINT", () => cutShort("It was interrupted."));
      startThread(request, reject, (message: Message) => {
        if ("mistake" in message) {
          return reject(new UsageError(message.mistake));
        }
        if ("progress" in message) return showProgress(message.progress);
        const isFirstFinding = report.findings.length === 0 &&
          message.report.findings.length > 0;
        report = message.report;
        if (message.isLast) resolve(report);
        else if (isFirstFinding && request.seconds === undefined) {
          const left = Math.max(
            SECONDS_AFTER_FINDING,
            SECONDS_WITH_FINDING - performance.now() / 1000,
          );
          stopIn(
            left,
            "It stopped soon after the first; with --time it looks for more.",
          );
        }
      }).catch(reject);
    });
  } finally {
    clearTimeout(timer);
    showProgress("");
  }
}
