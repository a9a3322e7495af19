// Installs the last commit in every supported way, outside the checkout:
// `deno task test:install`.
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { fileURLToPath, pathToFileURL } from "node:url";
import { exec } from "../support/exec.ts";

const HERE = fileURLToPath(new URL(".", import.meta.url));
const TOOLS = [
  "@arethetypeswrong/cli@0.18.5",
  "esbuild@0.28.2",
  "playwright-core@1.66.1",
  "publint@0.3.25",
  "typescript@6.0.3",
];
const STATELESS =
  "__REV __REV16 __REVSH __ROR __RBIT __CLZ u8 mul lsl umull ecb_ctz32".split(
    " ",
  );
const ONE_KB = 1024;
/** Uses the two entry points that the root import leaves out. */
const EXTRAS = `import { readFileSync } from "node:fs";
import { Firmware } from "@firmbits/firmbits";
import { serveGdb } from "@firmbits/firmbits/gdb";
import { checkPort } from "@firmbits/firmbits/testing";
const firmware = new Firmware(readFileSync(process.argv[2]));
console.log(checkPort(firmware, "to_celsius", (raw) => raw * 165 >> 16).cases + "", typeof serveGdb);`;

const root = await Deno.makeTempDir();
const clone = `${root}/firmbits`;
const deno = (cwd, ...args) => exec(cwd, Deno.execPath(), args);
const tool = (cwd, name, ...args) =>
  exec(cwd, `${root}/node_modules/.bin/${name}`, args);

const chromium = async () =>
  Deno.env.get("CHROMIUM") ?? (await exec(root, "which", ["chromium"])).trim();

async function project(name, files) {
  const dir = `${root}/${name}`;
  await Deno.mkdir(dir);
  const consumer = await Deno.readTextFile(`${HERE}consumer.ts`);
  const elf = await Deno.readFile(`${clone}/examples/c/events.elf`);
  await Deno.writeTextFile(
    `${dir}/consumer.ts`,
    consumer.replace("[] = []", `[] = [${elf}]`),
  );
  for (const [file, content] of Object.entries(files)) {
    await Deno.writeTextFile(`${dir}/${file}`, JSON.stringify(content));
  }
  return dir;
}

/**
 * The consumer got its values, and each step points at the user's own line in
 * `file`.
 */
async function assertConsumerRan(output, file) {
  const { values, kind, steps } = JSON.parse(output);
  assertEquals([values, kind, steps.length], [
    [0x78563412, 3, 1, 7],
    "assertion",
    9,
  ]);
  const lines = (await Deno.readTextFile(file)).split("\n");
  const racing = [
    "__DSB()",
    ".LOAD = 9",
    "(timers, 1)",
    "value = 50",
    "(timers, 1)",
  ];
  [...racing, ...Array(4).fill("(age, 1)")].forEach((code, i) => {
    const [, url, line] = steps[i].match(/(.*):(\d+)$/);
    assertEquals(url, pathToFileURL(Deno.realPathSync(file)).href);
    assertStringIncludes(lines[line - 1], code);
  });
}

/** It finds the example's race, and leaves race.html. */
async function assertCommandRuns(cwd, command, ...first) {
  const args = [
    ...first,
    `${clone}/examples/c/app.elf`,
    "--json",
    "--html",
    "race.html",
  ];
  const { code, stdout, stderr } = await new Deno.Command(command, {
    cwd,
    args,
  }).output();
  const [out, error] = [stdout, stderr].map((it) =>
    new TextDecoder().decode(it)
  );
  assertEquals(code, 1, error);
  assertEquals(JSON.parse(out).findings[0].target, "count");
}

async function installWithNpm(name, source) {
  const dir = await project(name, { "package.json": { type: "module" } });
  await exec(dir, "npm", ["install", source]);
  await tool(
    dir,
    "tsc",
    "--strict",
    "--module",
    "nodenext",
    "--target",
    "es2022",
    "consumer.ts",
  );
  await assertConsumerRan(
    await exec(dir, "node", ["consumer.js"]),
    `${dir}/consumer.js`,
  );
  const bin = `${dir}/node_modules/.bin/firmbits`;
  await assertCommandRuns(dir, bin);
  await assertCommandRuns(
    dir,
    Deno.execPath(),
    "run",
    "-RWE",
    Deno.realPathSync(bin),
  );
  await exec(dir, bin, [
    `${clone}/examples/c/app_fixed.elf`,
    "--times",
    "1",
    "--init",
    "races.test.mjs",
  ]);
  await exec(dir, "node", ["--test", "races.test.mjs"]);
  await Deno.writeTextFile(`${dir}/extras.js`, EXTRAS);
  assertEquals(
    await exec(dir, "node", ["extras.js", `${clone}/examples/c/sensor.elf`]),
    "65536 function\n",
  );
  const published = `${dir}/node_modules/@firmbits/firmbits`;
  for (
    const [, path] of Deno.readTextFileSync(`${published}/README.md`).matchAll(
      /\]\(([^)#]+)/g,
    )
  ) {
    assert(Deno.statSync(`${published}/${path}`).isFile);
  }
  return dir;
}

/** Returns the largest bundle of a single import, as `[bytes, name]`. */
async function largestSingleImport(dir) {
  const names = STATELESS;
  for (const name of names) {
    await Deno.writeTextFile(
      `${dir}/one_${name}.js`,
      `import { ${name} } from "@firmbits/firmbits"; console.log(${name});`,
    );
  }
  await tool(
    dir,
    "esbuild",
    "one_*.js",
    "--bundle",
    "--minify",
    "--format=esm",
    "--outdir=small",
  );
  const sizes = names.map((
    name,
  ) => [Deno.statSync(`${dir}/small/one_${name}.js`).size, name]);
  return sizes.sort(([a], [b]) => b - a)[0];
}

Deno.test("installation", async (t) => {
  let app;
  try {
    await exec(HERE, "git", ["clone", "--quiet", "../..", clone]);
    await exec(root, "npm", ["install", "--prefix", root, ...TOOLS]);

    await t.step(
      "JSR gets only the library, the manual and the licence",
      async () => {
        const output = await exec(clone, Deno.execPath(), [
          "publish",
          "--dry-run",
        ], "stderr");
        const files = [...output.matchAll(/\/firmbits\/(\S+) \(/g)].map((
          [, file],
        ) => file);
        const tops = new Set(files.map((file) => file.split("/")[0]));
        assertEquals([...tops].sort(), [
          "LICENSE",
          "README.md",
          "cli",
          "cmsis",
          "deno.json",
          "docs",
          "ecb",
          "mod.ts",
          "uculib",
        ]);
      },
    );

    await t.step("a Deno project links a local clone", async () => {
      const dir = await project("linked", {
        "deno.json": { links: ["../firmbits"] },
      });
      await assertConsumerRan(
        await deno(dir, "run", "--check", "--no-prompt", "consumer.ts"),
        `${dir}/consumer.ts`,
      );
      await assertCommandRuns(
        dir,
        Deno.execPath(),
        "run",
        "-RWE",
        "jsr:@firmbits/firmbits/cli",
      );
    });

    await t.step("Node installs from git", async () => {
      await installWithNpm("from_git", `git+${pathToFileURL(clone)}`);
    });

    await t.step(
      "Node installs the tarball, which passes publint and attw",
      async () => {
        const tarball = `${clone}/${
          (await exec(clone, "npm", ["pack", "--silent"])).trim()
        }`;
        await tool(clone, "publint", "run", "--strict", tarball);
        await tool(clone, "attw", "--profile", "esm-only", tarball);
        app = await installWithNpm("from_tarball", tarball);
      },
    );

    await t.step("a bundle runs in Chromium", async () => {
      await tool(
        app,
        "esbuild",
        "consumer.ts",
        "--bundle",
        "--outfile=bundle.js",
      );
      await Deno.writeTextFile(
        `${app}/index.html`,
        '<script src="bundle.js"></script>',
      );
      await Deno.copyFile(`${HERE}browser.mjs`, `${app}/browser.mjs`);
      await assertConsumerRan(
        await exec(app, "node", ["browser.mjs", await chromium()]),
        `${app}/bundle.js`,
      );
    });

    await t.step(
      "the page is drawn in Chromium, in light and dark",
      async () => {
        await Deno.copyFile(`${HERE}page.mjs`, `${app}/page.mjs`);
        const [light, dark] = JSON.parse(
          await exec(app, "node", ["page.mjs", await chromium()]),
        );
        for (const { requests, joined } of [light, dark]) {
          assertEquals([requests, joined], [1, [
            "read count = 1",
            "write count = 2",
            "write count = 0",
          ]]);
        }
        assert(light.paper !== dark.paper);
      },
    );

    await t.step(
      "a stateless intrinsic bundles to under 1 KB, and explore without the decoder",
      async () => {
        const [bytes, name] = await largestSingleImport(app);
        console.log(`the largest is ${name}: ${bytes} bytes`);
        assert(bytes < ONE_KB);
        await Deno.writeTextFile(
          `${app}/only.js`,
          'import { explore } from "@firmbits/firmbits"; console.log(explore);',
        );
        assertEquals(
          (await tool(app, "esbuild", "only.js", "--bundle")).match(
            /\/device\/.*|parse-xml.*/g,
          ),
          null,
        );
        // JSR users get no "sideEffects" hint, so the source must not need one.
        // The XML parser does, being CommonJS.
        await Deno.remove(
          `${app}/node_modules/@firmbits/firmbits/package.json`,
        );
        const withoutParser = ["--format=esm", "--external:@rgrove/parse-xml"];
        const entry = "./node_modules/@firmbits/firmbits/dist/mod.js";
        const bundle = await tool(
          app,
          "esbuild",
          "one___REV.js",
          "--bundle",
          "--minify",
          `--alias:@firmbits/firmbits=${entry}`,
          ...withoutParser,
        );
        assert(bundle.length < ONE_KB);
        await Deno.writeTextFile(
          `${app}/search.js`,
          `import { explore } from "${entry}"; console.log(explore);`,
        );
        const search = await tool(
          app,
          "esbuild",
          "search.js",
          "--bundle",
          ...withoutParser,
        );
        assert(search.includes("/explore/"));
        assertEquals(
          search.match(/(\/firmware\/|fflate|class Device).*/g),
          null,
        );
      },
    );
  } finally {
    await Deno.remove(root, { recursive: true });
  }
});
