// `.ARM.attributes`: what the file was built for.
import type { CoreModel } from "../../core/options.ts";
import { COMPILE_FOR_CORTEX_M, wrongFile } from "./_identify.ts";
import { CorruptError, Reader } from "./_reader.ts";

const FILE_SCOPE = 1;
const TAG = {
  rawName: 4,
  name: 5,
  arch: 6,
  profile: 7,
  fpArch: 10,
  vfpArguments: 28,
  compatibility: 32,
} as const;
const ARCH = {
  v7: 10,
  v6M: 11,
  v6SM: 12,
  v7EM: 13,
  v8Base: 16,
  v8Main: 17,
  v81Main: 21,
} as const;
/** FPv5, in either size. */
const FIRST_FPV5 = 7;

export interface Attributes {
  /** Whether floats travel in the FPU's registers. Undefined if it does not say. */
  readonly hasHardFloat: boolean | undefined;
  /** The core that fits it best. */
  readonly model: CoreModel | undefined;
  /** Why its instructions may not run, and the cure. */
  readonly misfit: string | undefined;
}

function readTags(reader: Reader, tags: Map<number, number | string>): void {
  while (!reader.isAtEnd) {
    const tag = reader.uleb();
    const isText = tag === TAG.rawName || tag === TAG.name ||
      (tag > TAG.compatibility && tag % 2 === 1);
    tags.set(tag, isText ? reader.string() : reader.uleb());
    if (tag === TAG.compatibility) reader.string();
  }
}

function readFileTags(bytes: Uint8Array): Map<number, number | string> {
  const tags = new Map<number, number | string>();
  const within = (outer: Reader, counted: number) =>
    new Reader(outer.take(outer.u32() - counted), outer.name);
  try {
    for (
      const vendors = new Reader(bytes, "the attributes", 1);
      !vendors.isAtEnd;
    ) {
      const scopes = within(vendors, 4);
      if (scopes.string() !== "aeabi") continue;
      while (!scopes.isAtEnd) {
        const [scope, contents] = [scopes.u8(), within(scopes, 5)];
        if (scope === FILE_SCOPE) readTags(contents, tags);
      }
    }
  } catch (error) {
    // Linkers pad this section, and code runs without it.
    if (!(error instanceof CorruptError)) throw error;
  }
  return tags;
}

function modelOf(
  arch: number,
  name: string,
  fpArch: number,
): CoreModel | undefined {
  switch (arch) {
    case ARCH.v6M:
    case ARCH.v6SM:
      return /m0$/i.test(name) ? "cortex-m0" : "cortex-m0plus";
    case ARCH.v7:
      return "cortex-m3";
    case ARCH.v7EM:
      return fpArch >= FIRST_FPV5 || /m7/i.test(name)
        ? "cortex-m7"
        : "cortex-m4";
    case ARCH.v8Base:
      return "cortex-m23";
    case ARCH.v8Main:
    case ARCH.v81Main:
      return "cortex-m33";
  }
}

function misfitOf(arch: number): string | undefined {
  if (arch === ARCH.v81Main) {
    return "The file is built for Armv8.1-M, whose new instructions are not modelled; build it with -mcpu=cortex-m33";
  }
  if (arch < ARCH.v7) {
    return "The file is built for an Arm older than Cortex-M; give the compiler and the linker -mcpu, as in -mcpu=cortex-m4";
  }
}

/** Throws if it is for a Cortex-A or Cortex-R. */
export function readAttributes(bytes: Uint8Array | undefined): Attributes {
  const tags = readFileTags(bytes ?? new Uint8Array(0));
  const profile = String.fromCharCode(Number(tags.get(TAG.profile)));
  if (profile === "A" || profile === "R") {
    throw wrongFile(`an ELF file for Cortex-${profile}`, COMPILE_FOR_CORTEX_M);
  }
  const arch = Number(tags.get(TAG.arch));
  return {
    hasHardFloat: tags.has(TAG.vfpArguments)
      ? tags.get(TAG.vfpArguments) === 1
      : undefined,
    model: modelOf(
      arch,
      String(tags.get(TAG.name)),
      Number(tags.get(TAG.fpArch)),
    ),
    misfit: misfitOf(arch),
  };
}
