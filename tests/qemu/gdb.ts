// Real GDB on the server: a session, and its backtraces against ours.
import assert from "node:assert/strict";
import { record } from "../../cli/gdb/_record.ts";
import { FIRST_FLOAT, PC, PSP } from "../../cli/gdb/_registers.ts";
import { serve } from "../../cli/gdb/_server.ts";
import { backtrace } from "../../cmsis/firmware/debug/_backtrace.ts";
import { S0 } from "../../cmsis/firmware/debug/_unwind.ts";
import { Core, explore, Firmware } from "../../mod.ts";
import { COMMAND, start } from "../support/command.ts";
import { exec } from "../support/exec.ts";
import {
  failureLine,
  faultOverTask,
  raceOnCount,
} from "../support/failures.ts";
import { M4 } from "../support/firmware.ts";
import { build, inTempDir } from "./qemu.ts";

const FAILURES = "tests/cmsis/firmware/c/failures.elf";
const PROGRAMS = 3;
const STOPS = 6;
const MAX_INSTRUCTIONS = 300_000;
const SETTINGS = [
  "width 0",
  "print entry-values no",
  "print frame-arguments all",
  "backtrace past-main",
  "confirm off",
];

/** Gives all that GDB prints. It goes on after a command that fails. */
async function runGdb(elf, port, commands) {
  const all = [
    ...SETTINGS.map((it) => `set ${it}`),
    `target remote 127.0.0.1:${port}`,
    ...commands,
    "detach",
  ];
  const args = [
    "-c",
    '"$@" 2>&1 </dev/null',
    "sh",
    "gdb-multiarch",
    "-nx",
    "-batch",
    elf,
    ...all.flatMap((it) => ["-ex", it]),
  ];
  return await exec(".", "sh", args);
}

async function withGdb(elf, recorded, commands) {
  const listening = Promise.withResolvers();
  const controller = new AbortController();
  const served = serve(recorded, 0, listening.resolve, controller.signal);
  try {
    return await runGdb(elf, await listening.promise, commands);
  } finally {
    controller.abort();
    await served;
  }
}

/** Each pair is a command, and what it must print. */
async function checkSession(run, script) {
  const output = await run(script.flatMap(([command]) => ["echo @@", command]));
  output.split("@@").slice(1).forEach((text, i) =>
    assert.match(text, script[i][1], `${script[i][0]}, in:\n${output}`)
  );
  assert.equal(output.split("@@").length, script.length + 1, output);
}

async function checkSessions() {
  await checkSession(
    (commands) => withGdb(FAILURES, record(raceOnCount()), commands),
    [
      ["bt", /#0 .*add \(amount=2\)[^]*#1 .*driver_send/],
      ["monitor timeline", /overwrites that change/],
      ["print count", /= 1\n/],
      ["set var count = 9", /Cannot access memory/],
      ["set $r0 = 77", /Could not write/],
      ["watch count", /watchpoint/],
      ["reverse-continue", /Old value = 1\nNew value = 0/],
      [
        "bt",
        /add \(amount=1\)[^]*Count_IRQHandler[^]*signal handler called[^]*add \([^]*driver_send/,
      ],
      ["print $xpsr & 0x1ff", /= 17\n/],
      ["print $msp == $sp", /= 1\n/],
      ["continue", /Old value = 0\nNew value = 1/],
      ["delete", /^/],
      ["break Count_IRQHandler", /Breakpoint/],
      ["reverse-continue", /Breakpoint 2, Count_IRQHandler/],
      ["next", /./],
      ["step", /add \(amount=1\)/],
      ["reverse-step", new RegExp(failureLine("In the handler"))],
      ["print level", /= 2.5/],
      ["delete", /^/],
      ["reverse-continue", /No more reverse-execution history[^]*driver_send/],
      ["rwatch count", /read watchpoint/],
      ["continue", /Value = 0/],
      ["delete", /^/],
      ["continue", /It fails here: race \(lost-update\)/],
    ],
  );
  await checkSession(
    (commands) => withGdb(FAILURES, record(faultOverTask()), commands),
    [
      [
        "bt",
        /store \(to=0x0, value=5\)[^]*Job_IRQHandler[^]*signal handler called[^]*task \(\)/,
      ],
      [
        "print $psp > (void *) task_stack && $psp < (void *) (task_stack + 64)",
        /= 1\n/,
      ],
      ["info registers primask basepri control fpscr s0 d0", /^primask[^]*d0/],
    ],
  );

  const command = start(
    ...COMMAND.toSpliced(-1, 0, "--allow-net=127.0.0.1"),
    "examples/c/app.elf",
    "--gdb",
    "0",
  );
  const { value } = await command.stderr.pipeThrough(new TextDecoderStream())
    .getReader().read();
  await checkSession(
    (commands) =>
      runGdb("examples/c/app.elf", /:(\d+)\n/.exec(value)[1], commands),
    [
      ["bt", /take_byte/],
      ["break UART0_IRQHandler", /Breakpoint/],
      ["reverse-continue", /Breakpoint 1[.1]*, UART0_IRQHandler/],
    ],
  );
  await command.stdout.cancel();
  assert.equal((await command.status).code, 1);
}

/** The frames of `bt full`, with those variables that are integers or pointers. */
function parseBacktrace(text) {
  return text.split(/^#\d+ +/m).slice(1).flatMap((part) => {
    const [head, ...lines] = part.split("\n");
    const [, name, list, line] =
      /^(?:0x\w+ in )?(\w+) \((.*)\) at .*:(\d+)$/.exec(head) ?? [];
    const variables = [
      ...list?.replace(/\{.*\}/g, "").split(", ").map((it) =>
        it.replace("=", " = ")
      ) ?? [],
      ...lines,
    ].reverse();
    const locals = variables.flatMap((it) => {
      const [, variable, value] =
        /^ *(\w+) = (-?\d+(?![\w.])|0x\w+|<optimized out>)/.exec(it) ?? [];
      return variable
        ? [[variable, value[0] === "<" ? "optimised out" : `${BigInt(value)}`]]
        : [];
    });
    return name
      ? { name, line: +line, locals: Object.fromEntries(locals) }
      : [];
  });
}

function ourFrames({ history }) {
  const words = [...history.registers].map((it) => it >>> 0);
  const registers = new Map([
    ...words.slice(0, PC).entries(),
    ...words.slice(FIRST_FLOAT, -1).map((it, i) => [S0 + i, it]),
  ]);
  return backtrace(history.processor.program, {
    pc: words[PC],
    psp: words[PSP],
    registers,
    word: (at) => history.word(at),
  });
}

function compareFrames(ours, theirs, tally, context) {
  // At the first instruction of an inlined call, GDB acts as if the call were yet to come.
  const hidden = ours.findIndex((_, i) =>
    `${ours.slice(i).map((it) => it.function)}` ===
      `${theirs.map((it) => it.name)}`
  );
  assert.ok(
    hidden >= 0 && theirs.length > 0,
    `the functions differ: ${context}`,
  );
  ours.slice(hidden).forEach(({ line, locals }, i) => {
    tally.frames++;
    // Of several lines that share an instruction, GDB may pick another.
    tally.otherLines += +(line !== theirs[i].line);
    for (const [name, expected] of Object.entries(theirs[i].locals)) {
      const value = locals[name];
      // GDB also lists the variables of blocks that have no code left.
      if (
        typeof value === "object" ||
        (value === undefined && expected === "optimised out")
      ) continue;
      const isLost = [expected, value ?? "optimised out"].some((it) =>
        it === "optimised out" || it === "unreadable"
      );
      // It cuts a 64-bit constant in a location expression to one word.
      const isCut = typeof value === "bigint" && !isLost &&
        BigInt.asUintN(32, value) === BigInt(expected);
      const agrees = `${value}` === expected;
      assert.ok(
        agrees || isLost || isCut,
        `${name} is ${value}, not ${expected}: ${context}`,
      );
      tally[
        agrees
          ? "locals"
          : expected === "optimised out" || isCut
          ? "onlyOurs"
          : "onlyGdbs"
      ]++;
    }
  });
}

async function compareProgram(dir, seed, options, random, tally) {
  await exec(dir, "csmith", [
    "--seed",
    `${seed}`,
    "--no-argc",
    "--no-packed-struct",
    "--max-funcs",
    "6",
    "-o",
    "random.c",
  ]);
  const firmware = new Firmware(await build(dir, ["./random.c"], options), {
    onWarning() {},
  });
  const load = (core) => {
    const c = firmware.load(core, { maxInstructions: MAX_INSTRUCTIONS });
    c.replace("semihost", () => 0);
    return c;
  };
  try {
    load(new Core(M4.core)).call("main");
  } catch (error) {
    // Some of Csmith's programs never end.
    if (/still running|loops for ever/.test(error.message)) return;
    throw error;
  }
  let error;
  try {
    explore(
      (core) => ({ main: load(core).entry("main"), check: () => false }),
      { ...M4, maxSteps: MAX_INSTRUCTIONS, onWarning() {} },
    );
  } catch (thrown) {
    error = thrown;
  }
  const recorded = record(error);
  const { history } = recorded;
  for (let stops = 0, tries = 0; stops < STOPS && tries < 5000; tries++) {
    history.moveTo(random() % history.end);
    const ours = ourFrames(recorded);
    // Most of the time goes on the checksum, which is the same in every program.
    if (
      !ours.some((it) => it.function.startsWith("func_")) ||
      !ours[0].file?.endsWith("random.c")
    ) continue;
    const text = await withGdb(`${dir}/fw.elf`, recorded, ["bt full"]);
    const shown = JSON.stringify(ours.map((it) => [it.function, it.line]));
    compareFrames(
      ours,
      parseBacktrace(text),
      tally,
      `csmith --seed ${seed}, ${options.compiler} ${options.flags}, position ${history.position}\n${shown}\n${
        text.slice(0, 3000)
      }`,
    );
    stops++, tally.stops++;
  }
}

/** Throws at the first difference. Returns what was compared. */
export async function compareGdb(random) {
  await checkSessions();
  const tally = {
    stops: 0,
    frames: 0,
    otherLines: 0,
    locals: 0,
    onlyOurs: 0,
    onlyGdbs: 0,
  };
  for (const compiler of ["gcc", "clang"]) {
    for (const level of ["-O0", "-O2"]) {
      for (let i = 0; i < PROGRAMS; i++) {
        const options = {
          compiler,
          flags: `${level} -gdwarf-${
            4 + i % 2
          } -w -idirafter /usr/include/csmith`,
        };
        await inTempDir((dir) =>
          compareProgram(dir, random(), options, random, tally)
        );
      }
    }
  }
  assert.ok(
    tally.stops >= STOPS && tally.onlyGdbs < tally.locals / 10 &&
      tally.otherLines < tally.frames / 5,
    JSON.stringify(tally),
  );
  return `GDB agrees at ${tally.stops} stops, on ${tally.frames} frames and ${tally.locals} locals. It shows ${tally.otherLines} other lines and ${tally.onlyGdbs} more values, and lacks ${tally.onlyOurs}`;
}
