// The bits of the MPU's control register, under their CMSIS names.

/**
 * Turns the MPU on.
 *
 * @example
 * ```ts
 * import { MPU, MPU_CTRL_ENABLE_Msk } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * MPU.CTRL = MPU_CTRL_ENABLE_Msk;
 * assertEquals(MPU.CTRL, 1);
 * ```
 */
export const MPU_CTRL_ENABLE_Msk = 0x1;

/**
 * The lowest bit of {@linkcode MPU_CTRL_ENABLE_Msk}.
 *
 * @example
 * ```ts
 * import { MPU_CTRL_ENABLE_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** MPU_CTRL_ENABLE_Pos, 0x1);
 * ```
 */
export const MPU_CTRL_ENABLE_Pos = 0;

/**
 * Keeps the MPU on in NMI and HardFault, and under FAULTMASK.
 *
 * @example
 * ```ts
 * import { MPU, MPU_CTRL_HFNMIENA_Msk } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * MPU.CTRL = MPU_CTRL_HFNMIENA_Msk;
 * assertEquals(MPU.CTRL, 2);
 * ```
 */
export const MPU_CTRL_HFNMIENA_Msk = 0x2;

/**
 * The lowest bit of {@linkcode MPU_CTRL_HFNMIENA_Msk}.
 *
 * @example
 * ```ts
 * import { MPU_CTRL_HFNMIENA_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** MPU_CTRL_HFNMIENA_Pos, 0x2);
 * ```
 */
export const MPU_CTRL_HFNMIENA_Pos = 1;

/**
 * Lets privileged code reach what lies in no region.
 *
 * @example
 * ```ts
 * import { MPU, MPU_CTRL_PRIVDEFENA_Msk } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * MPU.CTRL = MPU_CTRL_PRIVDEFENA_Msk;
 * assertEquals(MPU.CTRL, 4);
 * ```
 */
export const MPU_CTRL_PRIVDEFENA_Msk = 0x4;

/**
 * The lowest bit of {@linkcode MPU_CTRL_PRIVDEFENA_Msk}.
 *
 * @example
 * ```ts
 * import { MPU_CTRL_PRIVDEFENA_Pos } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** MPU_CTRL_PRIVDEFENA_Pos, 0x4);
 * ```
 */
export const MPU_CTRL_PRIVDEFENA_Pos = 2;
