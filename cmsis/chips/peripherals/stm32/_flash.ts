// Flash controllers. An operation ends at once, since the core stalls for it anyway.
import type {
  PeripheralDescription as Description,
  RuleDescription,
} from "../../description.ts";

export const FLASH_START = 0x08000000;
const PROGRAM = "program(address, size, value)";

const UNLOCK: RuleDescription = {
  on: "write KEYR",
  do: "if (key == 0x45670123 && value == 0xcdef89ab) LOCK = 0; key = value",
};

/** That of the F0, F1 and F3, which programs halfwords. */
export function flashV1(irq: number, size: number, page: number): Description {
  return {
    name: "FLASH",
    base: 0x40022000,
    registers: {
      ACR: { at: 0x00, reset: 0x30, bits: "PRFTBE 4, PRFTBS 5 r" },
      KEYR: { at: 0x04, access: "w" },
      SR: { at: 0x0c, access: "rc_w1", bits: "PGERR 2, EOP 5" },
      CR: {
        at: 0x10,
        reset: 0x80,
        bits: "PG 0, PER 1, MER 2, STRT 6 w, LOCK 7, ERRIE 10, EOPIE 12",
        writable: "!LOCK",
      },
      AR: 0x14,
      WRPR: { at: 0x20, reset: 0xffffffff, access: "r" },
    },
    state: { key: 0 },
    mirrors: { PRFTBS: "PRFTBE" },
    lines: [{ irq, while: "EOP && EOPIE || PGERR && ERRIE" }],
    rules: [UNLOCK, {
      on: "write STRT",
      do: `if (MER) erase(${FLASH_START}, ${size});
        else if (PER) erase(AR - AR % ${page}, ${page});
        EOP = 1`,
    }, {
      on: "write flash",
      if: "PG",
      do: `if (value && load(address, 2) != 0xffff) PGERR = 1;
        else { ${PROGRAM}; EOP = 1 }`,
    }],
  };
}

/** That of the F4 and F7. Its sectors are 4 small ones, one of 4 times and then of 8 times that. */
export function flashV2(size: number, small: number): Description {
  const sector = `(SNB >> 4) * ${
    size / 2
  } + ${small} * (n < 5 ? n : 8 * (n - 4))`;
  return {
    name: "FLASH",
    base: 0x40023c00,
    registers: {
      ACR: 0x00,
      KEYR: { at: 0x04, access: "w" },
      SR: { at: 0x0c, access: "rc_w1", bits: "EOP 0, PGSERR 7" },
      CR: {
        at: 0x10,
        reset: 0x80000000,
        bits: "PG 0, SER 1, MER 2, SNB 7:3, STRT 16 w, EOPIE 24, LOCK 31",
        writable: "!LOCK",
      },
    },
    state: { key: 0 },
    defines: { n: "SNB & 15" },
    lines: [{ irq: 4, while: "EOP && EOPIE" }],
    rules: [UNLOCK, {
      on: "write STRT",
      do: `if (MER) erase(${FLASH_START}, ${size});
        else if (SER) {
          erase(${FLASH_START} + ${sector}, ${small} * (n < 4 ? 1 : n == 4 ? 4 : 8));
        }
        EOP |= EOPIE`,
    }, {
      on: "write flash",
      do: `if (PG) { ${PROGRAM}; EOP |= EOPIE } else PGSERR = 1`,
    }],
  };
}

/** That of the G0, G4 and L4, with pages of 2 KiB. `fields` places PNB and BKER. */
export function flashV3(
  irq: number,
  size: number,
  fields: string,
): Description {
  const [page, bank] = [0x800, size / 2];
  return {
    name: "FLASH",
    base: 0x40022000,
    registers: {
      ACR: { at: 0x00, reset: 0x600 },
      KEYR: { at: 0x08, access: "w" },
      SR: { at: 0x10, access: "rc_w1", bits: "EOP 0, PROGERR 3, PGSERR 7" },
      CR: {
        at: 0x14,
        reset: 0xc0000000,
        bits:
          `PG 0, PER 1, MER1 2, ${fields}, MER2 15, STRT 16 w, FSTPG 18, EOPIE 24, LOCK 31`,
        writable: "!LOCK",
      },
      OPTR: { at: 0x20, reset: 0xffeff8aa },
    },
    state: { key: 0 },
    lines: [{ irq, while: "EOP && EOPIE" }],
    rules: [UNLOCK, {
      on: "write STRT",
      do: `if (MER1) erase(${FLASH_START}, ${size > 0x40000 ? bank : size});
        if (MER2) erase(${FLASH_START + bank}, ${bank});
        if (PER) erase(${FLASH_START} + BKER * ${bank} + PNB % 256 * ${page}, ${page});
        EOP |= EOPIE`,
    }, {
      on: "write flash",
      do: `if (!PG && !FSTPG) PGSERR = 1;
        else if (value && load(address, 4) != 0xffffffff) PROGERR = 1;
        else { ${PROGRAM}; if (address & 4) EOP |= EOPIE }`,
    }],
  };
}
