// Rebuilds the ELF files that the examples, tests and benchmarks load:
// `deno task build:elf [part of a name]`. It needs arm-none-eabi-gcc, clang and lld.
import { exec } from "./exec.ts";
import { RULES_FLAGS } from "./rule_cases.ts";

const M4 = "-mcpu=cortex-m4 -O2";
const HARD = `${M4} -mfloat-abi=hard -mfpu=fpv4-sp-d16`;
const CLANG = "--target=arm-none-eabi -fuse-ld=lld";
const UNDEFINED = "-Wl,-q,--unresolved-symbols=ignore-all";
const FIXTURES = "tests/cmsis/firmware/c";

/** Each is the output, the source in the same folder, and the compiler's flags. */
const BUILDS = [
  ...[
    "events",
    "uart",
    "free_list",
    "dma_rx",
    "compiler_bugs",
    "fir_q15",
    "md5",
    "fins_device",
    "app",
  ]
    .map((name) => [`examples/c/${name}`, name, M4]),
  ["examples/c/app_fixed", "app", `${M4} -DFIXED`],
  ["examples/c/app_stuck", "app", `${M4} -DSTUCK`],
  ["examples/c/dma_rx_fixed", "dma_rx", `${M4} -DFIXED`],
  ["examples/c/compiler_bugs_fixed", "compiler_bugs", `${M4} -DFIXED`],
  [`${FIXTURES}/gcc`, "fixture", `${HARD} -gdwarf-4`],
  [`${FIXTURES}/gcc_O0`, "fixture", `${HARD} -O0`],
  [`${FIXTURES}/gcc_bare`, "fixture", `${HARD} -g0`],
  [
    `${FIXTURES}/clang`,
    "fixture",
    `${HARD} -gdwarf-5 --target=arm-none-eabi -fuse-ld=lld`,
  ],
  [
    `${FIXTURES}/programs`,
    "programs",
    "-mcpu=cortex-m0plus -O2 -fno-jump-tables",
  ],
  [
    `${FIXTURES}/stacks`,
    "stacks",
    `${M4} -Wno-uninitialized -Wno-dangling-pointer`,
  ],
  [
    `${FIXTURES}/variety`,
    "variety",
    `${HARD} -O0 -mfp16-format=ieee -gz -fdebug-types-section`,
  ],
  [
    `${FIXTURES}/variety_clang`,
    "variety",
    `${HARD} --target=arm-none-eabi -fuse-ld=lld`,
  ],
  [`${FIXTURES}/variety_g1`, "variety", `${HARD} -mfp16-format=ieee -g1`],
  [`${FIXTURES}/classes`, "classes.cpp", `${HARD} -fno-exceptions`],
  [`${FIXTURES}/image`, "image", `${M4} -Timage.ld`],
  ...["KEIL", "IAR", "TI"].map((
    name,
  ) => [
    `${FIXTURES}/tables_${name.toLowerCase()}`,
    "tables",
    `${M4} -D${name}`,
  ]),
  [`${FIXTURES}/for_arm`, "tables", "-O2"],
  [
    `${FIXTURES}/for_m55`,
    "variety",
    "-mcpu=cortex-m55 -O2 -mfloat-abi=hard -mfp16-format=ieee",
  ],
  ...["m0plus", "m4"].flatMap((core) =>
    ["O0", "O2"].map((
      level,
    ) => [
      `${FIXTURES}/races_${core}_${level}`,
      "races",
      `-mcpu=cortex-${core} -${level} -fno-strict-aliasing -fno-toplevel-reorder -fno-ipa-icf -fno-jump-tables`,
    ])
  ),
  [`${FIXTURES}/endless`, "endless", HARD],
  [`${FIXTURES}/endless_O0`, "endless", `${HARD} -O0`],
  [`${FIXTURES}/failures`, "failures", HARD],
  [`${FIXTURES}/failures_O0`, "failures", `${HARD} -O0`],
  [`${FIXTURES}/failures_bare`, "failures", `${HARD} -g0`],
  [`${FIXTURES}/failures_clang`, "failures", `${HARD} ${CLANG}`],
  [`${FIXTURES}/timed_m4_O2`, "timed", M4],
  [`${FIXTURES}/timed_m0plus_O0`, "timed", "-mcpu=cortex-m0plus -O0"],
  [
    `${FIXTURES}/loading_heap`,
    "loading",
    `${M4} -DHEAP -Wl,--section-start=.isr_vector=0x8000000,-Ttext=0x8000100,-Tdata=0x1fff0000,-Tbss=0x1fff0200`,
  ],
  [
    `${FIXTURES}/loading_at_zero`,
    "loading",
    `${M4} -DAT_ZERO -Wl,--section-start=.isr_vector=0,-Ttext=0x100,-Tdata=0x20000000`,
  ],
  [`${FIXTURES}/loading_priorities`, "loading", `${M4} -DPRIORITIES`],
  ["tests/cmsis/chips/c/stm32f4_app", "stm32f4_app", M4],
  ["tests/cmsis/chips/c/rp2040_rom", "rp2040_rom", "-mcpu=cortex-m0plus -O2"],
  ...[
    ["bugs", "bugs", HARD],
    ["idioms", "idioms", M4],
    ["kernel", "kernel", "-mcpu=cortex-m0plus -O0"],
    ["kernel_msp", "kernel", "-mcpu=cortex-m0plus -O0 -DON_MSP"],
    ["scripts", "scripts", "-mcpu=cortex-m0plus -O1 -ffixed-r8"],
  ].map((
    [name, source, flags],
  ) => [`tests/cmsis/rules/c/${name}`, source, `${flags} ${RULES_FLAGS}`]),
  ["tests/cmsis/scan/c/apps", "apps", `${M4} -fno-strict-aliasing`],
  [
    "tests/cmsis/scan/c/apps_fixed",
    "apps",
    `${M4} -fno-strict-aliasing -DFIXED`,
  ],
  ["examples/c/sensor", "sensor", `${M4} -g3 ${UNDEFINED}`],
  [
    "examples/c/sensor_clang",
    "sensor",
    `${M4} ${CLANG} -gdwarf-4 -fdebug-macro ${UNDEFINED}`,
  ],
  ["tests/cmsis/testing/c/units", "units", `${HARD} -g3`],
  [
    "tests/cmsis/testing/c/units_clang",
    "units",
    `${HARD} ${CLANG} -fdebug-macro`,
  ],
  [
    "tests/cmsis/testing/c/shapes",
    "shapes.cpp",
    `${M4} -fno-rtti -fno-exceptions`,
  ],
  ["bench/c/waits", "waits", M4],
  ["bench/c/ring", "ring", M4],
  ["bench/c/drivers", "drivers", "-mcpu=cortex-m0plus -O2"],
];

const root = Deno.cwd();
const [filter = ""] = Deno.args;
for (const [output, source, flags] of BUILDS) {
  if (!output.includes(filter)) continue;
  const [, folder, name] = output.match(/(.*)\/(.*)/);
  const compiler = flags.includes("--target") ? "clang" : "arm-none-eabi-gcc";
  await exec(folder, compiler, [
    ...`-g ${flags} -Wall -ffreestanding -nostdlib -Wl,-e,0,-n -o ${name}.elf ${
      source.includes(".") ? source : `${source}.c`
    }`
      .split(" "),
    ...flags.includes("-T") ? [] : [`-T${root}/examples/c/link.ld`],
    // No path of this machine may get into the file.
    `-ffile-prefix-map=${root}/${folder}=.`,
    "-ffile-prefix-map=/usr/=",
  ]);
  await Deno.chmod(`${output}.elf`, 0o644);
}
