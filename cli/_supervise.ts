// Runs the scan in a thread of its own, so that the clock and signals can end it at
// any moment and still have its last report.
import process from "node:process";
import { NOTHING_YET, type Report } from "./_report.ts";
import { type Request, UsageError } from "./_request.ts";
import { counted } from "./_sections.ts";
import { showProgress } from "./_terminal.ts";
import { startThread } from "./_thread.ts";
import { type Job, type Message, WORKER } from "./_worker.ts";

/** The scan stops by itself at its deadline, and gets this long to say what ran. */
const SECONDS_TO_FINISH = 1;
/** A replay has no budget, and one that takes longer than this is not of this image. */
const SECONDS_FOR_REPLAY = 20;

export async function supervise(request: Request): Promise<Report> {
  let report = NOTHING_YET;
  let timer: ReturnType<typeof setTimeout> | undefined;
  try {
    return await new Promise((resolve, reject) => {
      const cutShort = (why: string) => resolve({ ...report, doubts: [why] });
      const {
        seconds = request.replay === undefined ? Infinity : SECONDS_FOR_REPLAY,
      } = request;
      if (seconds < Infinity) {
        const why = `It stopped after ${seconds} s; --time gives it longer.`;
        timer = setTimeout(cutShort, 1000 * (seconds + SECONDS_TO_FINISH), why);
      }
      // They stay, so that a second signal cannot cut the report off.
      for (const signal of ["SIGINT", "SIGTERM"]) {
        process.on(signal, () => cutShort("It was interrupted."));
      }
      const job = { request, deadline: Date.now() + 1000 * seconds };
      startThread<Job, Message>(WORKER, job, reject, (message) => {
        if ("mistake" in message) {
          return reject(new UsageError(message.mistake));
        }
        if ("crash" in message) return reject(message.crash);
        report = message.report;
        if (message.isLast) return resolve(report);
        showProgress(
          `${counted(report.counts.preemptions, "preemption")}, ${
            counted(report.findings.length, "finding")
          }`,
        );
      }).catch(reject);
    });
  } finally {
    clearTimeout(timer);
    showProgress("");
  }
}
