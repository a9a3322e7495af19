import type { CoreModel } from "./options.ts";

/** What sets one core apart from the others. */
export interface Model {
  readonly name: CoreModel;
  /**
   * Armv7-M, or Armv8-M with the Main extension: BASEPRI, FAULTMASK, priority
   * grouping, Q, RRX, LDRT, unaligned access and UsageFault.
   */
  readonly mainline: boolean;
  /** Armv8-M: load-acquire and store-release. */
  readonly v8: boolean;
  /** All but Armv6-M: exclusives and the NVIC's active bits. */
  readonly v7: boolean;
  readonly dsp: boolean;
  /** Single-precision floating point. */
  readonly fpu: boolean;
  /** FPv5's additions to it, such as VSEL and VRINT. */
  readonly fpv5: boolean;
  readonly doubles: boolean;
  readonly unprivilegedMode: boolean;
  /** A chip with this core may have bit-band aliases. */
  readonly allowsBitBand: boolean;
  readonly irqCount: number;
  /** Unless the chip says otherwise. With 0, no chip has an MPU. */
  readonly mpuRegions: number;
}

/** A part of the architecture that a model may lack. */
export type Feature =
  | "mainline"
  | "v7"
  | "v8"
  | "dsp"
  | "fpu"
  | "fpv5"
  | "doubles";

function model(name: CoreModel, irqCount: number, features: Feature[]): Model {
  return {
    name,
    irqCount,
    mpuRegions: name === "cortex-m0" ? 0 : name === "cortex-m7" ? 16 : 8,
    mainline: features.includes("mainline"),
    v7: features.includes("v7"),
    v8: features.includes("v8"),
    dsp: features.includes("dsp"),
    fpu: features.includes("dsp"),
    fpv5: name === "cortex-m7" || name === "cortex-m33",
    doubles: name === "cortex-m7",
    allowsBitBand: name === "cortex-m3" || name === "cortex-m4",
    unprivilegedMode: name !== "cortex-m0",
  };
}

export const DEFAULT_MODEL: Model = /* @__PURE__ */ model("cortex-m33", 480, [
  "v7",
  "v8",
  "mainline",
  "dsp",
]);

export const MODELS: readonly Model[] = [
  /* @__PURE__ */ model("cortex-m0", 32, []),
  /* @__PURE__ */ model("cortex-m0plus", 32, []),
  /* @__PURE__ */ model("cortex-m3", 240, ["v7", "mainline"]),
  /* @__PURE__ */ model("cortex-m4", 240, ["v7", "mainline", "dsp"]),
  /* @__PURE__ */ model("cortex-m7", 240, ["v7", "mainline", "dsp"]),
  /* @__PURE__ */ model("cortex-m23", 240, ["v7", "v8"]),
  DEFAULT_MODEL,
];
