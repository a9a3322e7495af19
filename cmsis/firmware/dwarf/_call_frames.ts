// `.debug_frame`: for each instruction, where its function has saved its caller's registers.
import { type Span, spanAt } from "../../core/memory/_objects.ts";
import { Reader } from "../elf/_reader.ts";
import { enterUnit } from "./_forms.ts";

const IS_COMMON = 0xffffffff;

/** The frame's address is the SP that the caller had. It is `offset` above the register `base`. */
export interface FrameLayout {
  base: number;
  offset: number;
  /** By register: its place from the frame's address, or the register that holds it. */
  saved: Map<number, number | { register: number }>;
}

interface Description extends Span {
  readonly commonAt: number;
  readonly program: Reader;
}

const copyOf = (it: FrameLayout): FrameLayout => ({
  ...it,
  saved: new Map(it.saved),
});

/** Undefined for what compilers do not write for Arm. */
// deno-fmt-ignore
function run(program: Reader, initial: FrameLayout, [codeUnit, dataUnit]: number[], distance: number): FrameLayout | undefined {
  let layout = copyOf(initial);
  const remembered: FrameLayout[] = [];
  const restore = (register: number) =>
    initial.saved.has(register) ? layout.saved.set(register, initial.saved.get(register)!) : layout.saved.delete(register);
  while (!program.isAtEnd && distance >= 0) {
    const code = program.u8();
    switch (code < 0x40 ? code : code & 0xc0) {
      case 0x00: break; // nop
      case 0x40: distance -= codeUnit * (code & 0x3f); break; // advance_loc
      case 0x02: case 0x03: case 0x04: distance -= codeUnit * program.unsigned(1 << code - 2); break;
      case 0x80: layout.saved.set(code & 0x3f, dataUnit * program.uleb()); break; // offset
      case 0x05: layout.saved.set(program.uleb(), dataUnit * program.uleb()); break;
      case 0x11: layout.saved.set(program.uleb(), dataUnit * program.sleb()); break;
      case 0xc0: restore(code & 0x3f); break;
      case 0x06: restore(program.uleb()); break;
      case 0x07: layout.saved.set(program.uleb(), { register: -1 }); break; // undefined
      case 0x08: layout.saved.delete(program.uleb()); break; // same_value
      case 0x09: layout.saved.set(program.uleb(), { register: program.uleb() }); break;
      case 0x0a: remembered.push(copyOf(layout)); break;
      case 0x0b: layout = remembered.pop() ?? layout; break;
      case 0x0c: layout.base = program.uleb(); layout.offset = program.uleb(); break; // def_cfa
      case 0x12: layout.base = program.uleb(); layout.offset = dataUnit * program.sleb(); break;
      case 0x0d: layout.base = program.uleb(); break;
      case 0x0e: layout.offset = program.uleb(); break;
      case 0x13: layout.offset = dataUnit * program.sleb(); break;
      case 0x2e: program.uleb(); break; // args_size
      default: return;
    }
  }
  return layout;
}

export class CallFrames {
  readonly #bytes: Uint8Array;
  readonly #descriptions: Description[] = [];

  /** The linker leaves the entries of dropped code in, so `isKept` sorts them out. */
  constructor(bytes: Uint8Array, isKept: (code: Span) => boolean) {
    this.#bytes = bytes;
    for (const section = new Reader(bytes, ".debug_frame"); !section.isAtEnd;) {
      const program = enterUnit(section);
      const commonAt = program.isAtEnd ? IS_COMMON : program.u32();
      if (commonAt === IS_COMMON) continue;
      const start = (program.u32() & ~1) >>> 0;
      const description = {
        start,
        end: start + program.u32(),
        commonAt,
        program,
      };
      if (isKept(description)) this.#descriptions.push(description);
    }
    this.#descriptions.sort((a, b) => a.start - b.start);
  }

  layoutAt(address: number): FrameLayout | undefined {
    const description = spanAt(this.#descriptions, address);
    if (description === undefined) return;
    const common = enterUnit(
      new Reader(this.#bytes, ".debug_frame", description.commonAt),
    );
    common.u32();
    const version = common.u8();
    if (common.string() !== "") return;
    if (version >= 4) common.u16();
    const units = [common.uleb(), common.sleb()];
    common.uleb();
    const initial = run(
      common,
      { base: 13, offset: 0, saved: new Map() },
      units,
      Infinity,
    );
    const { bytes, name, at } = description.program;
    return initial &&
      run(
        new Reader(bytes, name, at),
        initial,
        units,
        address - description.start,
      );
  }
}
