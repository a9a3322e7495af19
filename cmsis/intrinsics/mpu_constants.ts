// CMSIS's constants for the fields of an MPU region.

/**
 * Armv7-M's attributes for strongly ordered memory.
 *
 * @example
 * ```ts
 * import { ARM_MPU_ACCESS_, ARM_MPU_ACCESS_ORDERED } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_ACCESS_ORDERED, ARM_MPU_ACCESS_(0, 1, 0, 0));
 * ```
 */
export const ARM_MPU_ACCESS_ORDERED = 0x40000;

/**
 * No access, in {@linkcode ARM_MPU_RASR}.
 *
 * @example
 * ```ts
 * import { ARM_MPU_AP_NONE, ARM_MPU_RASR_EX } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_RASR_EX(0, ARM_MPU_AP_NONE, 0, 0, 4), 0x00000009);
 * ```
 */
export const ARM_MPU_AP_NONE = 0;

/**
 * Access with privilege only, in {@linkcode ARM_MPU_RASR}.
 *
 * @example
 * ```ts
 * import { ARM_MPU_AP_PRIV, ARM_MPU_RASR_EX } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_RASR_EX(0, ARM_MPU_AP_PRIV, 0, 0, 4), 0x01000009);
 * ```
 */
export const ARM_MPU_AP_PRIV = 1;

/**
 * Read-only without privilege, in {@linkcode ARM_MPU_RASR}.
 *
 * @example
 * ```ts
 * import { ARM_MPU_AP_URO, ARM_MPU_RASR_EX } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_RASR_EX(0, ARM_MPU_AP_URO, 0, 0, 4), 0x02000009);
 * ```
 */
export const ARM_MPU_AP_URO = 2;

/**
 * Full access, in {@linkcode ARM_MPU_RASR}.
 *
 * @example
 * ```ts
 * import { ARM_MPU_AP_FULL, ARM_MPU_RASR_EX } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_RASR_EX(0, ARM_MPU_AP_FULL, 0, 0, 4), 0x03000009);
 * ```
 */
export const ARM_MPU_AP_FULL = 3;

/**
 * Read-only, and with privilege only, in {@linkcode ARM_MPU_RASR}.
 *
 * @example
 * ```ts
 * import { ARM_MPU_AP_PRO, ARM_MPU_RASR_EX } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_RASR_EX(0, ARM_MPU_AP_PRO, 0, 0, 4), 0x05000009);
 * ```
 */
export const ARM_MPU_AP_PRO = 5;

/**
 * Read-only, in {@linkcode ARM_MPU_RASR} and Armv8-M's {@linkcode ARM_MPU_RBAR}.
 * CMSIS makes it 6 for the one and 1 for the other. Here it is 6, and both take it.
 *
 * @example
 * ```ts
 * import { ARM_MPU_AP_RO, ARM_MPU_RASR_EX } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_RASR_EX(0, ARM_MPU_AP_RO, 0, 0, 4), 0x06000009);
 * ```
 */
export const ARM_MPU_AP_RO = 6;

/**
 * Readable and writable, in Armv8-M's {@linkcode ARM_MPU_RBAR}.
 *
 * @example
 * ```ts
 * import { ARM_MPU_AP_RW, ARM_MPU_RBAR } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_RBAR(0, 0, ARM_MPU_AP_RW, 0, 0), 0);
 * ```
 */
export const ARM_MPU_AP_RW = 0;

/**
 * Open to unprivileged code, in Armv8-M's {@linkcode ARM_MPU_RBAR}.
 *
 * @example
 * ```ts
 * import { ARM_MPU_AP_NP, ARM_MPU_RBAR } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_RBAR(0, 0, 0, ARM_MPU_AP_NP, 0), 2);
 * ```
 */
export const ARM_MPU_AP_NP = 1;

/**
 * For privileged code only, in Armv8-M's {@linkcode ARM_MPU_RBAR}.
 *
 * @example
 * ```ts
 * import { ARM_MPU_AP_PO, ARM_MPU_RBAR } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_RBAR(0, 0, 0, ARM_MPU_AP_PO, 0), 0);
 * ```
 */
export const ARM_MPU_AP_PO = 0;

/**
 * Never executable, in Armv8-M's {@linkcode ARM_MPU_RBAR}.
 *
 * @example
 * ```ts
 * import { ARM_MPU_XN, ARM_MPU_RBAR } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_RBAR(0, 0, 0, 0, ARM_MPU_XN), 1);
 * ```
 */
export const ARM_MPU_XN = 1;

/**
 * Executable where it is readable, in Armv8-M's {@linkcode ARM_MPU_RBAR}.
 *
 * @example
 * ```ts
 * import { ARM_MPU_EX, ARM_MPU_RBAR } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_RBAR(0, 0, 0, 0, ARM_MPU_EX), 0);
 * ```
 */
export const ARM_MPU_EX = 0;

/**
 * Not cached, in {@linkcode ARM_MPU_ACCESS_NORMAL}.
 *
 * @example
 * ```ts
 * import { ARM_MPU_ACCESS_NORMAL, ARM_MPU_CACHEP_NOCACHE } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_ACCESS_NORMAL(0, ARM_MPU_CACHEP_NOCACHE, 0), 0x200000);
 * ```
 */
export const ARM_MPU_CACHEP_NOCACHE = 0;

/**
 * Write-back, allocating on writes too, in {@linkcode ARM_MPU_ACCESS_NORMAL}.
 *
 * @example
 * ```ts
 * import { ARM_MPU_ACCESS_NORMAL, ARM_MPU_CACHEP_WB_WRA } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_ACCESS_NORMAL(0, ARM_MPU_CACHEP_WB_WRA, 0), 0x210000);
 * ```
 */
export const ARM_MPU_CACHEP_WB_WRA = 1;

/**
 * Write-through, in {@linkcode ARM_MPU_ACCESS_NORMAL}.
 *
 * @example
 * ```ts
 * import { ARM_MPU_ACCESS_NORMAL, ARM_MPU_CACHEP_WT_NWA } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_ACCESS_NORMAL(0, ARM_MPU_CACHEP_WT_NWA, 0), 0x220000);
 * ```
 */
export const ARM_MPU_CACHEP_WT_NWA = 2;

/**
 * Write-back, allocating on reads, in {@linkcode ARM_MPU_ACCESS_NORMAL}.
 *
 * @example
 * ```ts
 * import { ARM_MPU_ACCESS_NORMAL, ARM_MPU_CACHEP_WB_NWA } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_ACCESS_NORMAL(0, ARM_MPU_CACHEP_WB_NWA, 0), 0x230000);
 * ```
 */
export const ARM_MPU_CACHEP_WB_NWA = 3;

/**
 * Not shareable, in Armv8-M's {@linkcode ARM_MPU_RBAR}.
 *
 * @example
 * ```ts
 * import { ARM_MPU_RBAR, ARM_MPU_SH_NON } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_RBAR(0, ARM_MPU_SH_NON, 0, 0, 0), 0);
 * ```
 */
export const ARM_MPU_SH_NON = 0;

/**
 * Outer shareable, in Armv8-M's {@linkcode ARM_MPU_RBAR}.
 *
 * @example
 * ```ts
 * import { ARM_MPU_RBAR, ARM_MPU_SH_OUTER } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_RBAR(0, ARM_MPU_SH_OUTER, 0, 0, 0), 16);
 * ```
 */
export const ARM_MPU_SH_OUTER = 2;

/**
 * Inner shareable, in Armv8-M's {@linkcode ARM_MPU_RBAR}.
 *
 * @example
 * ```ts
 * import { ARM_MPU_RBAR, ARM_MPU_SH_INNER } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_RBAR(0, ARM_MPU_SH_INNER, 0, 0, 0), 24);
 * ```
 */
export const ARM_MPU_SH_INNER = 3;

/**
 * The outer half of a device's attribute.
 *
 * @example
 * ```ts
 * import { ARM_MPU_ATTR, ARM_MPU_ATTR_DEVICE } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_ATTR(ARM_MPU_ATTR_DEVICE, 1), 4);
 * ```
 */
export const ARM_MPU_ATTR_DEVICE = 0;

/**
 * Either half of the attribute of uncached memory.
 *
 * @example
 * ```ts
 * import { ARM_MPU_ATTR, ARM_MPU_ATTR_NON_CACHEABLE } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_ATTR(ARM_MPU_ATTR_NON_CACHEABLE, 4), 0x44);
 * ```
 */
export const ARM_MPU_ATTR_NON_CACHEABLE = 4;

/**
 * The inner half of the attribute of a device that is strongly ordered.
 *
 * @example
 * ```ts
 * import { ARM_MPU_ATTR, ARM_MPU_ATTR_DEVICE_nGnRnE } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_ATTR(0, ARM_MPU_ATTR_DEVICE_nGnRnE), 0);
 * ```
 */
export const ARM_MPU_ATTR_DEVICE_nGnRnE = 0;

/**
 * The inner half of the attribute of a device that may acknowledge writes early.
 *
 * @example
 * ```ts
 * import { ARM_MPU_ATTR, ARM_MPU_ATTR_DEVICE_nGnRE } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_ATTR(0, ARM_MPU_ATTR_DEVICE_nGnRE), 4);
 * ```
 */
export const ARM_MPU_ATTR_DEVICE_nGnRE = 1;

/**
 * The inner half of the attribute of a device that may also reorder.
 *
 * @example
 * ```ts
 * import { ARM_MPU_ATTR, ARM_MPU_ATTR_DEVICE_nGRE } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_ATTR(0, ARM_MPU_ATTR_DEVICE_nGRE), 8);
 * ```
 */
export const ARM_MPU_ATTR_DEVICE_nGRE = 2;

/**
 * The inner half of the attribute of a device that may also gather.
 *
 * @example
 * ```ts
 * import { ARM_MPU_ATTR, ARM_MPU_ATTR_DEVICE_GRE } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(ARM_MPU_ATTR(0, ARM_MPU_ATTR_DEVICE_GRE), 12);
 * ```
 */
export const ARM_MPU_ATTR_DEVICE_GRE = 3;

/**
 * The `Size` of an Armv7-M region of 2^5 bytes.
 *
 * @example
 * ```ts
 * import { ARM_MPU_REGION_SIZE_32B } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** (ARM_MPU_REGION_SIZE_32B + 1), 0x20);
 * ```
 */
export const ARM_MPU_REGION_SIZE_32B = 4;

/**
 * The `Size` of an Armv7-M region of 2^6 bytes.
 *
 * @example
 * ```ts
 * import { ARM_MPU_REGION_SIZE_64B } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** (ARM_MPU_REGION_SIZE_64B + 1), 0x40);
 * ```
 */
export const ARM_MPU_REGION_SIZE_64B = 5;

/**
 * The `Size` of an Armv7-M region of 2^7 bytes.
 *
 * @example
 * ```ts
 * import { ARM_MPU_REGION_SIZE_128B } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** (ARM_MPU_REGION_SIZE_128B + 1), 0x80);
 * ```
 */
export const ARM_MPU_REGION_SIZE_128B = 6;

/**
 * The `Size` of an Armv7-M region of 2^8 bytes.
 *
 * @example
 * ```ts
 * import { ARM_MPU_REGION_SIZE_256B } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** (ARM_MPU_REGION_SIZE_256B + 1), 0x100);
 * ```
 */
export const ARM_MPU_REGION_SIZE_256B = 7;

/**
 * The `Size` of an Armv7-M region of 2^9 bytes.
 *
 * @example
 * ```ts
 * import { ARM_MPU_REGION_SIZE_512B } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** (ARM_MPU_REGION_SIZE_512B + 1), 0x200);
 * ```
 */
export const ARM_MPU_REGION_SIZE_512B = 8;

/**
 * The `Size` of an Armv7-M region of 2^10 bytes.
 *
 * @example
 * ```ts
 * import { ARM_MPU_REGION_SIZE_1KB } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** (ARM_MPU_REGION_SIZE_1KB + 1), 0x400);
 * ```
 */
export const ARM_MPU_REGION_SIZE_1KB = 9;

/**
 * The `Size` of an Armv7-M region of 2^11 bytes.
 *
 * @example
 * ```ts
 * import { ARM_MPU_REGION_SIZE_2KB } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** (ARM_MPU_REGION_SIZE_2KB + 1), 0x800);
 * ```
 */
export const ARM_MPU_REGION_SIZE_2KB = 10;

/**
 * The `Size` of an Armv7-M region of 2^12 bytes.
 *
 * @example
 * ```ts
 * import { ARM_MPU_REGION_SIZE_4KB } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** (ARM_MPU_REGION_SIZE_4KB + 1), 0x1000);
 * ```
 */
export const ARM_MPU_REGION_SIZE_4KB = 11;

/**
 * The `Size` of an Armv7-M region of 2^13 bytes.
 *
 * @example
 * ```ts
 * import { ARM_MPU_REGION_SIZE_8KB } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** (ARM_MPU_REGION_SIZE_8KB + 1), 0x2000);
 * ```
 */
export const ARM_MPU_REGION_SIZE_8KB = 12;

/**
 * The `Size` of an Armv7-M region of 2^14 bytes.
 *
 * @example
 * ```ts
 * import { ARM_MPU_REGION_SIZE_16KB } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** (ARM_MPU_REGION_SIZE_16KB + 1), 0x4000);
 * ```
 */
export const ARM_MPU_REGION_SIZE_16KB = 13;

/**
 * The `Size` of an Armv7-M region of 2^15 bytes.
 *
 * @example
 * ```ts
 * import { ARM_MPU_REGION_SIZE_32KB } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** (ARM_MPU_REGION_SIZE_32KB + 1), 0x8000);
 * ```
 */
export const ARM_MPU_REGION_SIZE_32KB = 14;

/**
 * The `Size` of an Armv7-M region of 2^16 bytes.
 *
 * @example
 * ```ts
 * import { ARM_MPU_REGION_SIZE_64KB } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** (ARM_MPU_REGION_SIZE_64KB + 1), 0x10000);
 * ```
 */
export const ARM_MPU_REGION_SIZE_64KB = 15;

/**
 * The `Size` of an Armv7-M region of 2^17 bytes.
 *
 * @example
 * ```ts
 * import { ARM_MPU_REGION_SIZE_128KB } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** (ARM_MPU_REGION_SIZE_128KB + 1), 0x20000);
 * ```
 */
export const ARM_MPU_REGION_SIZE_128KB = 16;

/**
 * The `Size` of an Armv7-M region of 2^18 bytes.
 *
 * @example
 * ```ts
 * import { ARM_MPU_REGION_SIZE_256KB } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** (ARM_MPU_REGION_SIZE_256KB + 1), 0x40000);
 * ```
 */
export const ARM_MPU_REGION_SIZE_256KB = 17;

/**
 * The `Size` of an Armv7-M region of 2^19 bytes.
 *
 * @example
 * ```ts
 * import { ARM_MPU_REGION_SIZE_512KB } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** (ARM_MPU_REGION_SIZE_512KB + 1), 0x80000);
 * ```
 */
export const ARM_MPU_REGION_SIZE_512KB = 18;

/**
 * The `Size` of an Armv7-M region of 2^20 bytes.
 *
 * @example
 * ```ts
 * import { ARM_MPU_REGION_SIZE_1MB } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** (ARM_MPU_REGION_SIZE_1MB + 1), 0x100000);
 * ```
 */
export const ARM_MPU_REGION_SIZE_1MB = 19;

/**
 * The `Size` of an Armv7-M region of 2^21 bytes.
 *
 * @example
 * ```ts
 * import { ARM_MPU_REGION_SIZE_2MB } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** (ARM_MPU_REGION_SIZE_2MB + 1), 0x200000);
 * ```
 */
export const ARM_MPU_REGION_SIZE_2MB = 20;

/**
 * The `Size` of an Armv7-M region of 2^22 bytes.
 *
 * @example
 * ```ts
 * import { ARM_MPU_REGION_SIZE_4MB } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** (ARM_MPU_REGION_SIZE_4MB + 1), 0x400000);
 * ```
 */
export const ARM_MPU_REGION_SIZE_4MB = 21;

/**
 * The `Size` of an Armv7-M region of 2^23 bytes.
 *
 * @example
 * ```ts
 * import { ARM_MPU_REGION_SIZE_8MB } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** (ARM_MPU_REGION_SIZE_8MB + 1), 0x800000);
 * ```
 */
export const ARM_MPU_REGION_SIZE_8MB = 22;

/**
 * The `Size` of an Armv7-M region of 2^24 bytes.
 *
 * @example
 * ```ts
 * import { ARM_MPU_REGION_SIZE_16MB } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** (ARM_MPU_REGION_SIZE_16MB + 1), 0x1000000);
 * ```
 */
export const ARM_MPU_REGION_SIZE_16MB = 23;

/**
 * The `Size` of an Armv7-M region of 2^25 bytes.
 *
 * @example
 * ```ts
 * import { ARM_MPU_REGION_SIZE_32MB } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** (ARM_MPU_REGION_SIZE_32MB + 1), 0x2000000);
 * ```
 */
export const ARM_MPU_REGION_SIZE_32MB = 24;

/**
 * The `Size` of an Armv7-M region of 2^26 bytes.
 *
 * @example
 * ```ts
 * import { ARM_MPU_REGION_SIZE_64MB } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** (ARM_MPU_REGION_SIZE_64MB + 1), 0x4000000);
 * ```
 */
export const ARM_MPU_REGION_SIZE_64MB = 25;

/**
 * The `Size` of an Armv7-M region of 2^27 bytes.
 *
 * @example
 * ```ts
 * import { ARM_MPU_REGION_SIZE_128MB } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** (ARM_MPU_REGION_SIZE_128MB + 1), 0x8000000);
 * ```
 */
export const ARM_MPU_REGION_SIZE_128MB = 26;

/**
 * The `Size` of an Armv7-M region of 2^28 bytes.
 *
 * @example
 * ```ts
 * import { ARM_MPU_REGION_SIZE_256MB } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** (ARM_MPU_REGION_SIZE_256MB + 1), 0x10000000);
 * ```
 */
export const ARM_MPU_REGION_SIZE_256MB = 27;

/**
 * The `Size` of an Armv7-M region of 2^29 bytes.
 *
 * @example
 * ```ts
 * import { ARM_MPU_REGION_SIZE_512MB } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** (ARM_MPU_REGION_SIZE_512MB + 1), 0x20000000);
 * ```
 */
export const ARM_MPU_REGION_SIZE_512MB = 28;

/**
 * The `Size` of an Armv7-M region of 2^30 bytes.
 *
 * @example
 * ```ts
 * import { ARM_MPU_REGION_SIZE_1GB } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** (ARM_MPU_REGION_SIZE_1GB + 1), 0x40000000);
 * ```
 */
export const ARM_MPU_REGION_SIZE_1GB = 29;

/**
 * The `Size` of an Armv7-M region of 2^31 bytes.
 *
 * @example
 * ```ts
 * import { ARM_MPU_REGION_SIZE_2GB } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** (ARM_MPU_REGION_SIZE_2GB + 1), 0x80000000);
 * ```
 */
export const ARM_MPU_REGION_SIZE_2GB = 30;

/**
 * The `Size` of an Armv7-M region of 2^32 bytes.
 *
 * @example
 * ```ts
 * import { ARM_MPU_REGION_SIZE_4GB } from "@firmbits/firmbits/cmsis";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(2 ** (ARM_MPU_REGION_SIZE_4GB + 1), 0x100000000);
 * ```
 */
export const ARM_MPU_REGION_SIZE_4GB = 31;
