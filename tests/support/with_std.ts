// Runs `deno <arguments>`. Where JSR is out of reach, it maps the @std
// packages to the adapters in ./std/ first.
import config from "../../deno.json" with { type: "json" };

const ADAPTERS = {
  "@std/assert": "./std/assert.ts",
  "@std/bytes": "./std/bytes.ts",
  "@std/testing/bdd": "./std/bdd.ts",
  "@std/testing/mock": "./std/mock.ts",
};
const PROBE_TIMEOUT_MS = 30_000;

async function canLoadStd(): Promise<boolean> {
  const imports = Object.keys(ADAPTERS).map((name) => `import "${name}";`);
  const { success } = await new Deno.Command(Deno.execPath(), {
    args: ["eval", imports.join("")],
    signal: AbortSignal.timeout(PROBE_TIMEOUT_MS),
  }).output();
  return success;
}

/**
 * `--import-map` replaces deno.json's imports, so the npm ones are repeated.
 */
function importMapWithAdapters(): string {
  const imports: Record<string, string> = {};
  for (const [name, target] of Object.entries(config.imports)) {
    if (!target.startsWith("npm:")) continue;
    imports[name] = target;
    imports[`${name}/`] = `npm:/${target.slice("npm:".length)}/`;
  }
  for (const [name, path] of Object.entries(ADAPTERS)) {
    imports[name] = import.meta.resolve(path);
  }
  const json = JSON.stringify({ imports });
  return `data:application/json,${encodeURIComponent(json)}`;
}

const [subcommand, ...rest] = Deno.args;
if (!await canLoadStd()) {
  console.log("JSR is out of reach: using tests/support/std/ for @std.");
  rest.unshift(`--import-map=${importMapWithAdapters()}`);
}
const child = new Deno.Command(Deno.execPath(), {
  args: [subcommand, ...rest],
});
Deno.exit((await child.spawn().status).code);
