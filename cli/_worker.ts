// The thread that does the command's work.
import { boot } from "./_boot.ts";
import { Findings } from "./_findings.ts";
import { planOf } from "./_plan.ts";
import { type Request, UsageError } from "./_request.ts";
import { replay, search } from "./_search.ts";
import type { Message } from "./_supervise.ts";
import { testFor } from "./_test_file.ts";
import { serve } from "./_thread.ts";

function work(
  request: Request,
  send: (message: Message) => void,
  trustsSvd = false,
): void {
  send({ progress: "Booting" });
  const booted = boot(request, trustsSvd);
  const plan = planOf(booted, request);
  const findings = new Findings(booted, plan, request, send);
  if (request.init !== undefined) {
    return send({
      report: { ...findings.report(), test: testFor(booted, plan, request) },
      isLast: true,
    });
  }
  if (booted.stop !== undefined) return findings.finish(booted.stop);
  findings.publish();
  if (request.replay === undefined) search(booted, plan, request, findings);
  else replay(booted, plan, request, findings);
  findings.finish();
}

/** A string that does not fit may be from before chips were known. */
function workOrReplayOld(
  request: Request,
  send: (message: Message) => void,
): void {
  try {
    work(request, send);
  } catch (error) {
    if (request.replay === undefined || !(error instanceof RangeError)) {
      throw error;
    }
    work(request, send, true);
  }
}

await serve<Request, Message>((request, send) => {
  try {
    workOrReplayOld(request, send);
  } catch (error) {
    // The library says with these what it cannot take.
    const isMistake = [UsageError, RangeError, TypeError].some((it) =>
      error instanceof it
    );
    if (!isMistake) throw error;
    send({
      mistake: (error as Error).message.replace(
        /^(Firmware|Device|Chip|Core|survey|explore): /,
        "",
      ),
    });
  }
});
