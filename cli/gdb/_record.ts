// Runs a failure again, and writes its history down.
import { recordingsOfErrors } from "../../cmsis/explore/report/_report.ts";
import type { Recording } from "../../cmsis/explore/report/_replay.ts";
import { nondeterminismError } from "../../cmsis/explore/run/_failure.ts";
import type { LoadedProgram } from "../../cmsis/firmware/_processor.ts";
import { behindTraces, type Replay } from "../../cmsis/scan/replay/_replay.ts";
import type { ExploreError, ScanFinding } from "../../mod.ts";
import { History } from "./_history.ts";

export interface Recorded {
  readonly history: History;
  /** Its first line says what fails. */
  readonly report: string;
}

function recordSchedule(recording: Recording): History | undefined {
  let history: History | undefined;
  const run = recording.again(({ machine: { processor } }) => {
    history = processor && new History(processor as LoadedProgram);
    return {
      step(_run, { address, size, value, effect }) {
        if (address !== undefined && effect !== "control") {
          history?.noteAccess(address, size, value!, effect === "store");
        }
      },
      failed: () => history?.stopRecording(),
    };
  });
  if (run.failure?.kind !== recording.run.failure!.kind) {
    throw nondeterminismError();
  }
  return history;
}

function recordReplay(replay: Replay): History {
  const { rig } = replay;
  const history = new History(rig.processor);
  rig.listeners = [{
    accessed({ size }, effect, address, value) {
      if (effect !== "control") {
        history.noteAccess(address, size, value, effect === "store");
      }
    },
  }, ...rig.listeners];
  replay.play();
  return history;
}

export function record(failure: ExploreError | ScanFinding): Recorded {
  const recording = failure instanceof Error
    ? recordingsOfErrors.get(failure)
    : undefined;
  const replay = behindTraces.get(failure?.trace)?.again();
  if (!recording && !replay) {
    throw new TypeError(
      "serveGdb: give the ExploreError of a schedule that failed, or a finding as scan returned it",
    );
  }
  const history = recording ? recordSchedule(recording) : recordReplay(replay!);
  if (history === undefined || history.end < 0) {
    throw new RangeError(
      "serveGdb: the schedule runs no compiled code; debug a port with the JavaScript debugger and replay",
    );
  }
  history.close();
  return {
    history,
    report: "timeline" in failure
      ? `${failure.message}\n\n${failure.timeline}`
      : failure.message,
  };
}
