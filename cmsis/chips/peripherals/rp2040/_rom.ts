// A boot ROM with the tables that the datasheet gives. What touches memory is Thumb
// code, so that interrupts can come within it. The rest calls out to TypeScript.
import { ecb_clz32, ecb_ctz32, ecb_popcount32 } from "../../../../ecb/count.ts";
import { ecb_bitrev32 } from "../../../../ecb/reverse.ts";
import { FUNCTION_POINTER } from "../../../c/_layout.ts";
import { ResetError } from "../../../core/errors.ts";
import { Region } from "../../../core/memory/_region.ts";
import type { CoreValues } from "../../../core/memory/_values.ts";
import type { Bus } from "../../engine/_functions.ts";
import {
  APPROXIMATE,
  COS,
  doubleRoutines,
  floatRoutines,
  SIN,
} from "./_rom_math.ts";

export const XIP_BASE = 0x10000000;
const ROM_BYTES = 0x4000;
const HEADER = 0x10;
const VERSION = 3;
/** The word that holds the address of the TypeScript function. */
const HOST_POINTER = 0x20;
const FIRST_FREE = 0x100;
const INEXACT =
  "the code calls the boot ROM's sine, logarithm or the like, whose last bits may differ on the chip.";

// deno-fmt-ignore
const LOOK_UP = [
  0x8802, 0x2a00, 0xd004, // 1: ldrh r2, [r0]; cmp r2, #0; beq 2f
  0x3004, 0x428a, 0xd1f9, // adds r0, #4; cmp r2, r1; bne 1b
  0x3802, 0x8802,         // subs r0, #2; ldrh r2, [r0]
  0x0010, 0x4770,         // 2: movs r0, r2; bx lr
];
// deno-fmt-ignore
const MEMCPY = [
  0xb511, 0x0003, 0x430b, // push {r0, r4, lr}; movs r3, r0; orrs r3, r1
  0x079b, 0xd105,         // lsls r3, #30; bne 2f
  0x2a04, 0xd303, 0xc908, // 1: cmp r2, #4; blo 2f; ldm r1!, {r3}
  0xc008, 0x3a04, 0xe7f9, // stm r0!, {r3}; subs r2, #4; b 1b
  0x2400,                 // 2: movs r4, #0
  0x4294, 0xd003, 0x5d0b, // 3: cmp r4, r2; beq 4f; ldrb r3, [r1, r4]
  0x5503, 0x3401, 0xe7f9, // strb r3, [r0, r4]; adds r4, #1; b 3b
  0xbd11,                 // 4: pop {r0, r4, pc}
];
// deno-fmt-ignore
const MEMSET = [
  0xb501, 0xb2c9, 0x020b, // push {r0, lr}; uxtb r1, r1; lsls r3, r1, #8
  0x4319, 0x040b, 0x4319, // orrs r1, r3; lsls r3, r1, #16; orrs r1, r3
  0x2a00, 0xd00a, 0x0783, // 1: cmp r2, #0; beq 3f; lsls r3, r0, #30
  0xd104, 0x2a04, 0xd302, // bne 2f; cmp r2, #4; blo 2f
  0xc002, 0x3a04, 0xe7f6, // stm r0!, {r1}; subs r2, #4; b 1b
  0x7001, 0x3001, 0x3a01, // 2: strb r1, [r0]; adds r0, #1; subs r2, #1
  0xe7f2, 0xbd01,         // b 1b; 3: pop {r0, pc}
];

/** Calls the TypeScript function, with `index` as its fifth argument. */
function stub(index: number): number[] {
  // deno-fmt-ignore
  return [
    0xb510, 0x2400 | index, 0xb082,        // push {r4, lr}; movs r4, #index; sub sp, #8
    0x9400, 0x2400 | HOST_POINTER, 0x6824, // str r4, [sp]; movs r4, #pointer; ldr r4, [r4]
    0x47a0, 0xb002, 0xbd10,                // blx r4; add sp, #8; pop {r4, pc}
  ];
}

/** The sine in r0 and r1, and the cosine in r2 and r3. */
function sinCos(sin: number, cos: number): number[] {
  // deno-fmt-ignore
  return [
    0xb513, 0x4c04, 0x47a0, // push {r0, r1, r4, lr}; ldr r4, =cos; blx r4
    0xbc0c, 0xb403, 0x0010, // pop {r2, r3}; push {r0, r1}; movs r0, r2
    0x0019, 0x4c02, 0x47a0, // movs r1, r3; ldr r4, =sin; blx r4
    0xbd1c, cos, 0, sin, 0, // pop {r2, r3, r4, pc}
  ];
}

type Service = (bus: Bus, ...words: number[]) => bigint | number | void;

/** By the two letters that the ROM's table knows each by. */
const SERVICES: Readonly<Record<string, Service>> = {
  P3: (_, word) => ecb_popcount32(word),
  R3: (_, word) => ecb_bitrev32(word),
  L3: (_, word) => ecb_clz32(word),
  T3: (_, word) => ecb_ctz32(word),
  RE: ({ flash }, offset, bytes) => flash.erase(XIP_BASE + offset, bytes),
  RP(bus, offset, data, bytes) {
    for (let i = 0; i < bytes && i < 2 ** 24; i++) {
      bus.flash.program(XIP_BASE + offset + i, 1, bus.load(data + i, 1));
    }
  },
  // These connect, switch and flush the flash, which is always ready here.
  IF() {},
  EX() {},
  FC() {},
  CX() {},
  UB() {
    throw new ResetError("the code reset the chip into its USB boot loader");
  },
};

class Rom {
  readonly region: Region = new Region(0, ROM_BYTES);
  readonly services: Service[] = [];
  #free = FIRST_FREE;

  constructor() {
    const [memcpy, memset] = [this.#code(MEMCPY), this.#code(MEMSET)];
    const functions = this.#directory({
      MC: memcpy,
      C4: memcpy,
      MS: memset,
      S4: memset,
      ...Object.fromEntries(
        Object.entries(SERVICES).map(([code, it]) => [code, this.#service(it)]),
      ),
    });
    const [floats, doubles] = [floatRoutines(), doubleRoutines()].map((all) =>
      all.map((it, i) =>
        it && this.#service((bus, ...words) => {
          if (APPROXIMATE.includes(i)) bus.warn(INEXACT);
          return it(...words);
        })
      )
    );
    const both = this.#code(sinCos(doubles[SIN]!, doubles[COS]!));
    const [SF, SD] = [floats, doubles].map((all) =>
      // A table's length in words comes just before it.
      this.#place([0, all.length, ...all.flatMap((it) => [it ?? both, 0])]) + 4
    );
    const header = [
      0x754d,
      VERSION << 8 | 1,
      functions,
      this.#directory({ SF, SD }),
      this.#code(LOOK_UP),
    ];
    header.forEach((it, i) => this.region.write(HEADER + 2 * i, 2, it));
  }

  /** Returns their address, which is a multiple of 4. */
  #place(halfwords: readonly number[]): number {
    const start = this.#free;
    halfwords.forEach((it, i) => this.region.write(start + 2 * i, 2, it));
    this.#free += 2 * halfwords.length + 3 & ~3;
    return start;
  }

  #code(halfwords: readonly number[]): number {
    return this.#place(halfwords) | 1;
  }

  #service(service: Service): number {
    return this.#code(stub(this.services.push(service) - 1));
  }

  #directory(entries: Readonly<Record<string, number>>): number {
    return this.#place([
      ...Object.entries(entries).flatMap(([code, address]) => [
        code.charCodeAt(0) | code.charCodeAt(1) << 8,
        address,
      ]),
      0,
    ]);
  }
}

let built: Rom | undefined;

export function installRom(values: CoreValues, bus: Bus): void {
  const { memory } = values.machine;
  const { region: contents, services } = built ??= new Rom();
  const region = new Region(0, ROM_BYTES, "the boot ROM", true);
  if (memory.areasIn(region).length > 0) return;
  function bootRom(
    r0: number,
    r1: number,
    r2: number,
    r3: number,
    index: number,
  ): bigint {
    return BigInt.asUintN(
      64,
      BigInt(services[index](bus, r0, r1, r2, r3) ?? 0),
    );
  }
  const [host] = values.encode(
    "chip.load",
    "the ROM",
    FUNCTION_POINTER,
    bootRom,
  );
  region.share(new Map(contents.ownedPages.entries()), 0, ROM_BYTES);
  region.write(HOST_POINTER, 4, host);
  memory.map(region);
}
