// Gives each contender a loop of its own. A shared loop would see many callees
// and inline none. Each loop is a real module that imports firmbits by name, so
// it pays what a user's code pays.
import * as firmbits from "@firmbits/firmbits";
import { compare } from "./compare.ts";
import { INPUTS } from "./inputs.ts";

const resolve = (specifier: string) =>
  JSON.stringify(import.meta.resolve(specifier));
let modules = 0;

/**
 * Compiles `body` into a function of no arguments. It can use the keys of
 * `scope` as constants.
 */
export async function compile(
  body: string,
  scope: object = {},
): Promise<() => unknown> {
  const names = Object.keys(firmbits).filter((name) =>
    new RegExp(`\\b${name}\\(`).test(body)
  );
  const source = `
    import { ${names} } from ${resolve("@firmbits/firmbits")};
    // ${modules++}
    export default ({ ${Object.keys(scope)} }) => () => { ${body} };`;
  const module = await import(
    `data:text/javascript,${encodeURIComponent(source)}`
  );
  return module.default(scope);
}

/**
 * Code is an expression, or statements and then an expression after the last
 * semicolon. It can use the variables of INPUTS and the index `i`.
 */
function loopOver(code: string, isBigint: boolean): string {
  const split = code.lastIndexOf(";") + 1;
  const loads = Object.keys(INPUTS).filter((name) =>
    new RegExp(`\\b${name}\\b`).test(code)
  )
    .map((name) => `const ${name} = ${name}Inputs[i];`);
  const result = `(${code.slice(split)})`;
  return `
    let sum = 0;
    for (let i = 0; i < ${INPUTS.a.length}; i++) {
      ${loads.join("")}${code.slice(0, split)}
      ${isBigint ? `results[i] = ${result};` : `sum = sum + ${result} | 0;`}
    }
    return sum;`;
}

/**
 * Compares firmbits code with rival code, over the same inputs. Bigint results
 * go to an array, which is the cheapest way to consume them.
 */
export async function compareCode(
  ours: string,
  target: number,
  rivals: Record<string, string>,
  { scope = {}, isBigint = false, title = ours.match(/(\w+)\(/)![1] } = {},
): Promise<void> {
  const results = new BigUint64Array(isBigint ? INPUTS.a.length : 0);
  const inputs = Object.fromEntries(
    Object.entries(INPUTS).map(([name, values]) => [`${name}Inputs`, values]),
  );
  const contenders: Record<string, () => unknown> = {};
  for (const [name, code] of Object.entries({ firmbits: ours, ...rivals })) {
    contenders[name] = await compile(loopOver(code, isBigint), {
      ...inputs,
      ...scope,
      results,
    });
  }
  compare(title, {
    target,
    contenders,
    state: () => results.reduce((sum, x) => sum + x, 0n),
  });
}
