import type { SharedStack } from "../../core/_observer.ts";

/**
 * The words of stacks that were seen to be shared. They decide what a step is,
 * so new ones count only once the search starts over, with `grown()`.
 */
export class SharedWords implements SharedStack {
  readonly words: ReadonlySet<number>;
  readonly #newlyShared = new Set<number>();

  constructor(words: Iterable<number> = []) {
    this.words = new Set(words);
  }

  get isEmpty(): boolean {
    return this.words.size === 0;
  }

  get isStale(): boolean {
    return this.#newlyShared.size > 0;
  }

  has(word: number): boolean {
    return this.words.size > 0 && this.words.has(word);
  }

  noteShared(word: number): void {
    if (!this.has(word)) this.#newlyShared.add(word);
  }

  grown(): SharedWords {
    return new SharedWords([...this.words, ...this.#newlyShared]);
  }
}
