import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("../../", import.meta.url));

export const COMMAND = [
  "run",
  "-q",
  "--no-check",
  "--allow-read",
  "--allow-write",
  "--allow-env",
  "cli/main.ts",
];

/** Starts Deno in the project's root. */
export function start(...args) {
  return new Deno.Command(Deno.execPath(), {
    cwd: ROOT,
    args,
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
}

/** Gives the child `input`, and waits for its end. */
export async function outputOf(child, input = "") {
  const writer = child.stdin.getWriter();
  // A child that wants no input may have gone already.
  await writer.write(new TextEncoder().encode(input))
    .then(() => writer.close()).catch(() => {});
  const { code, stdout, stderr } = await child.output();
  const [out, error] = [stdout, stderr].map((it) =>
    new TextDecoder().decode(it)
  );
  return { code, out, error };
}

export const firmbits = (...args) => outputOf(start(...COMMAND, ...args));
