import * as f from "@firmbits/firmbits";

/**
 * Uses several cores, every pointer width, registers, faults and `explore`, as
 * a real test suite would. That is what turns call sites polymorphic.
 */
export function useEverything(): void {
  for (let round = 0; round < 2000; round++) {
    for (const model of ["cortex-m0", "cortex-m4", "cortex-m33"] as const) {
      const core = new f.Core({ model });
      core.run(() => {
        for (const type of ["u8", "i8", "u16", "i16", "u32", "i32"] as const) {
          const array = core[type]([round, -round, 0]);
          array.set(2, array.value++ + array.get(1));
          core.protect(array);
        }
        core.u64(0n).value--;
        core.register(0xe0001004, { read: () => -round, write() {} }).value++;
        f.UcuBmListDecZf8SmNc(core.u8([1, 0]), 2);
        f.UcuAmU16aRs1U16nRxn(core.u16([1, 0]), 2, round);
        f.UcuAmU16aAvgFDmmU16nRxn(core.u16([1, 0, 5]), 3);
        f.UcuBmMemclrSmNu(round % 2 ? new Uint32Array(2) : core.u32(1), 4);
        try {
          f.__SADD8(f.__SSAT(round << 20, 16), f.__UADD16(-round >>> 0, round));
        } catch (error) {
          if (!(error instanceof f.Fault)) throw error;
        }
      });
    }
  }
  for (const options of [{}, { sample: { runs: 500, seed: 1 } }]) {
    for (const lock of [f.__disable_irq, f.__NOP]) {
      try {
        f.explore((core) => {
          const count = core.u16(0);
          return {
            main() {
              for (let i = 0; i < 20; i++) {
                lock(), count.value++, f.__enable_irq();
              }
            },
            interrupts: [{ irq: 1, times: 2, handler: () => count.value++ }],
            check: () => f.ecb_assume(count.value === 22),
          };
        }, options);
      } catch (error) {
        if (!(error instanceof f.ExploreError)) throw error;
      }
    }
  }
}
