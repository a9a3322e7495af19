// `.debug_abbrev`: which attributes each kind of entry has, and in which forms.
import { CorruptError, type Reader } from "../elf/_reader.ts";
import { IMPLICIT_CONST, sizeOfForm } from "./_forms.ts";

const MAX_ATTRIBUTES = 64;

export interface Abbreviation {
  readonly tag: number;
  readonly hasChildren: boolean;
  /** The bytes of its values, or NaN if that varies. */
  readonly size: number;
  /** `implicit` is the value, if the form says that the entry holds none. */
  readonly attributes: readonly {
    code: number;
    form: number;
    implicit: number;
  }[];
}

export function readAbbreviations(reader: Reader): Map<number, Abbreviation> {
  const abbreviations = new Map<number, Abbreviation>();
  for (let number; !reader.isAtEnd && (number = reader.uleb()) !== 0;) {
    const [tag, hasChildren] = [reader.uleb(), reader.u8() !== 0];
    const attributes = [];
    for (;;) {
      const [code, form] = [reader.uleb(), reader.uleb()];
      if (code === 0) break;
      const implicit = form === IMPLICIT_CONST ? reader.sleb() : 0;
      if (attributes.push({ code, form, implicit }) > MAX_ATTRIBUTES) {
        throw new CorruptError("an abbreviation in .debug_abbrev does not end");
      }
    }
    const size = attributes.reduce(
      (sum, { form }) => sum + sizeOfForm(form),
      0,
    );
    abbreviations.set(number, { tag, hasChildren, size, attributes });
  }
  return abbreviations;
}
