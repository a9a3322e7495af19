export const VERSION = "0.3.0";

export const HELP =
  `Finds interrupt races, faults and hangs in Cortex-M firmware.

Usage: firmbits app.elf [options]
       firmbits run app.elf [--chip NAME] [--svd FILE] [--cycles N]
       firmbits types app.elf > app.ts

It runs the image on its chip's peripherals, and brings each interrupt at each
place where that can matter. What is not described is guessed.

  --chip NAME      such as stm32f4; by default, what the file names
  --svd FILE       the chip's CMSIS-SVD file, for names and reset values
  --core NAME      such as cortex-m4; by default the chip's, or the ELF file's
  --config FILE    a module whose default export is scan's options
  --irq NAME       try only this interrupt, by name or number; can be repeated
  --times N        the most preemptions in one run, 1 to 16 (default 2)
  --ignore NAME    report no race on this variable, or do not wait for this
                   interrupt to come; can be repeated
  --all            also report interleavings that correct code has too
  --time SECONDS   stop then at the latest, with the answer so far
  --only ID        report only this finding; can be repeated
  --baseline FILE  an earlier --json report, whose findings do not count
  --replay STRING  run only the schedule of a finding; or a file with the string
  --json           print JSON
  --sarif FILE     also write the findings as SARIF
  --lcov FILE      also write the lines and branches that ran, for genhtml
  --html FILE      also write the report as a page
  --gdb PORT       then serve the first finding to GDB, on 127.0.0.1
  --init FILE      write the scan as a test to edit, and stop
  -h, --help       print this
  -v, --version    print the version

Examples:
  firmbits build/app.elf
  firmbits app.elf --irq USART2 --html race.html
  firmbits app.elf --baseline known.json --sarif firmbits.sarif
  firmbits app.elf --init races.test.mjs

It exits with 0 if the firmware is clean, 1 with findings, 2 on bad usage or a
file that it cannot read or write, 3 if it found nothing but has doubts, and 4
if firmbits itself fails.

firmbits run searches nothing. It runs the image on its chip's peripherals, with the
first UART on stdin and stdout, for at most N cycles. It says where and why it
stopped, and exits with 1 if the firmware failed or is stuck.

firmbits types prints a TypeScript module of the file's structs, enums, constants
and signatures. Build with -g3 to get macros too.
`;
