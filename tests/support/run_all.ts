// Runs the tests, with a dot for each: `deno task test`. With `--slow` it adds those
// that take seconds, and type-checks the examples in the docs.
const WITH_STD = "run --allow-read=. --allow-run tests/support/with_std.ts";
const TESTS =
  "test --reporter=dot --no-check --parallel --allow-read --allow-write --allow-env --allow-run --allow-net=127.0.0.1 tests";
const TYPES = "check --quiet --doc mod.ts cmsis ecb uculib README.md docs";
const DOTS_PER_LINE = 80;

const isSlow = Deno.args.includes("--slow");

function start(args: string, stdout: "piped" | "inherit") {
  return new Deno.Command(Deno.execPath(), {
    args: `${WITH_STD} ${args}`.split(" "),
    env: { NO_COLOR: "1", SLOW_TESTS: isSlow ? "1" : "" },
    stdout,
  }).spawn();
}

/** Off a terminal, Deno gives each dot a line of its own. */
async function runTests() {
  const child = start(TESTS, "piped");
  let dots = 0;
  for await (const text of child.stdout.pipeThrough(new TextDecoderStream())) {
    const joined = text.replace(
      /^([.,!])\n/gm,
      (_, dot) => ++dots % DOTS_PER_LINE ? dot : `${dot}\n`,
    );
    await Deno.stdout.write(new TextEncoder().encode(joined));
  }
  return child.status;
}

console.log(
  isSlow
    ? "Running all tests, which takes minutes."
    : "Running the quick tests. A comma is one for test:slow.",
);
const results = await Promise.all([
  runTests(),
  ...isSlow ? [start(TYPES, "inherit").status] : [],
]);
Deno.exit(results.every(({ success }) => success) ? 0 : 1);
