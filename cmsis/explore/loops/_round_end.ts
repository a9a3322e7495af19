// Finds where a round of an endless main loop ends, so that `check` sees no half-done work.
//
// The steps alone cannot tell, since a cycle has no start. The source can: a round begins
// with the step that comes first in it, after the one that comes last.
import { callerPath } from "../../core/_location.ts";
import type { Run } from "../run/_run.ts";
import type { Site } from "./_sites.ts";

type Path = readonly number[];

/** The token of a round's last step, and the place in the source of its first. */
interface Boundary {
  readonly lastToken: number;
  readonly first: Path;
}

/** If the boundary does not come in this many rounds, the rounds are not all alike. */
const MAX_ROUNDS = 4;

/** Reading the stack is slow, so each loop's boundary is looked for once. */
const boundaries = /* @__PURE__ */ new WeakMap<Site, Boundary>();

function pathOf({ machine: { processor } }: Run): Path {
  return processor?.isRunning ? processor.sourcePath() : callerPath();
}

function compare(a: Path, b: Path): number {
  const at = a.findIndex((it, i) => it !== b[i]);
  return at < 0 ? a.length - b.length : a[at] - (b[at] ?? 0);
}

export class RoundEnd {
  readonly #site: Site;
  readonly #observeUntil: number;
  readonly #giveUpAt: number;
  readonly #seen: { readonly token: number; readonly path: Path }[] = [];
  #lastToken: number | undefined = undefined;

  /** A round of the loop at `site` takes `stride` steps. */
  constructor({ position }: Run, site: Site, stride: number) {
    this.#site = site;
    this.#observeUntil = position + 2 * stride;
    this.#giveUpAt = position + MAX_ROUNDS * stride;
  }

  /** Call it after each step of `main`. */
  noteStep(run: Run, token: number): void {
    this.#lastToken = token;
    if (boundaries.has(this.#site)) return;
    const seen = this.#seen;
    seen.push({ token, path: pathOf(run) });
    if (run.position < this.#observeUntil || seen.length < 2) return;
    const [[last, first]] = seen.slice(1).map((step, i) => [seen[i], step])
      .sort(([beforeA, a], [beforeB, b]) =>
        compare(a.path, b.path) || compare(beforeB.path, beforeA.path)
      );
    boundaries.set(this.#site, { lastToken: last.token, first: first.path });
  }

  /** Call it before each step of `main`. */
  isHere(run: Run): boolean {
    const boundary = boundaries.get(this.#site);
    return run.position >= this.#giveUpAt ||
      (boundary !== undefined && boundary.lastToken === this.#lastToken &&
        compare(boundary.first, pathOf(run)) === 0);
  }
}
