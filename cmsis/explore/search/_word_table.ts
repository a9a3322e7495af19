import type { Restore } from "../../core/_saving.ts";
import { type Page, zeroPage } from "../../core/memory/_region.ts";

/** A number for each word of memory, at first 0. Saving it copies no page. */
export class WordTable {
  #pages = new Map<number, Page>();
  /** Those that no saved table has. */
  readonly #own = new Set<Page>();
  #isSaved = false;

  get(word: number): number {
    return this.#pages.get(word >>> 10)?.[word >>> 2 & 255] ?? 0;
  }

  set(word: number, value: number): void {
    let page = this.#pages.get(word >>> 10);
    if (page === undefined || !this.#own.has(page)) {
      if (this.#isSaved) this.#pages = new Map(this.#pages);
      this.#isSaved = false;
      this.#own.add(page = (page ?? zeroPage()).slice());
      this.#pages.set(word >>> 10, page);
    }
    page[word >>> 2 & 255] = value;
  }

  save(): Restore {
    const pages = this.#pages;
    const restore = () => {
      this.#pages = pages;
      this.#own.clear();
      this.#isSaved = true;
    };
    restore();
    return restore;
  }
}
