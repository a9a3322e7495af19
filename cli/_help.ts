export const VERSION = "0.2.0";

export const HELP = `Finds interrupt races in Cortex-M firmware.

Usage: firmbits app.elf [options]
       firmbits run app.elf [--chip NAME] [--svd FILE] [--cycles N]

It boots the image with guessed peripherals, and tries the interrupts that the
firmware enables at every point at which they can come.

  --svd FILE       the chip's CMSIS-SVD file, for names and reset values
  --chip NAME      such as stm32f4, for its core; by default, what the file names
  --core NAME      such as cortex-m4; by default the chip's, or the ELF file's
  --irq NAME       try only this interrupt, by name or number; can be repeated
  --times N        the most arrivals in one schedule, 1 to 16 (default 2)
  --ignore NAME    report no race on this variable; can be repeated
  --all            also report interleavings that correct code has too
  --time SECONDS   stop then, with the answer so far (default 60, or soon
                   after the first finding)
  --replay STRING  run only the schedule of a finding
  --json           print JSON
  --html FILE      also write the findings as a page
  --init FILE      write the search as a test to edit, and stop
  -h, --help       print this
  -v, --version    print the version

Examples:
  firmbits build/app.elf
  firmbits app.elf --svd STM32F407.svd --irq USART2 --times 3 --html race.html
  firmbits app.elf --init races.test.mjs

It exits with 0 if it finished and found nothing, 1 with findings, 2 on bad usage
or input, and 3 if it found nothing but stopped early.

firmbits run searches nothing. It runs the image on its chip's peripherals, with the
first UART on stdin and stdout, for at most N cycles. It says where and why it
stopped, and exits with 1 if the firmware failed or is stuck.
`;
