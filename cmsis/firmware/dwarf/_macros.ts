// The `#define`s that -g3 records.
import type { Entry } from "./_entries.ts";
import { readForm, resolve, sectionAt } from "./_forms.ts";

const OP = {
  define: 1,
  undefine: 2,
  startFile: 3,
  endFile: 4,
  defineAt: 5,
  undefineAt: 6,
  import: 7,
  defineIndex: 11,
  undefineIndex: 12,
} as const;
const STRING = 0x08;
const STRP = 0x0e;
const STRX = 0x1a;
/** The form of the text that follows the line's number. */
const FORMS: Readonly<Record<number, number>> = /* @__PURE__ */ (() => ({
  [OP.define]: STRING,
  [OP.undefine]: STRING,
  [OP.defineAt]: STRP,
  [OP.undefineAt]: STRP,
  [OP.defineIndex]: STRX,
  [OP.undefineIndex]: STRX,
}))();
const HAS_LINES = 2;

export interface Macro {
  /** Undefined unless it is like a function. */
  readonly parameters: readonly string[] | undefined;
  readonly body: string;
  /** The compiler or its command line defines it. */
  readonly isBuiltIn: boolean;
}

/** The last definition of each name. One that the source undefines afterwards stays. */
export function readMacros(roots: readonly Entry[]): Map<string, Macro> {
  const macros = new Map<string, Macro>();
  const seen = new Set<number>();
  const read = (root: Entry, at: number, isOld: boolean) => {
    if (seen.has(at)) return;
    seen.add(at);
    const reader = sectionAt(
      root.unit.sections,
      isOld ? ".debug_macinfo" : ".debug_macro",
      at,
    );
    if (!isOld && (reader.u16(), reader.u8() & HAS_LINES)) reader.u32();
    for (let op = reader.u8(); op !== 0; op = reader.u8()) {
      if (op === OP.startFile) reader.uleb(), reader.uleb();
      else if (op === OP.import) read(root, reader.u32(), false);
      else if (op in FORMS) {
        const isBuiltIn = reader.uleb() === 0;
        const text = resolve(readForm(reader, FORMS[op], root.unit)) as string;
        const [, name, list, body] =
          /^(\w+)(?:\(([^)]*)\))? (.*)/s.exec(text) ?? [];
        const parameters = list?.split(",").map((it) => it.trim()).filter(
          Boolean,
        );
        if (name) macros.set(name, { parameters, body, isBuiltIn });
      } else if (op !== OP.endFile) return;
    }
  };
  for (const root of roots) {
    const at = root.number("macrosAt");
    const oldAt = root.number("oldMacrosAt");
    if ((at ?? oldAt) !== undefined) {
      read(root, (at ?? oldAt)!, at === undefined);
    }
  }
  return macros;
}
