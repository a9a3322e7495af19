// The findings as SARIF 2.1.0, which code hosts show beside the source.
import { isAbsolute, relative, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { splitLocation } from "../cmsis/core/_location.ts";
import { VERSION } from "./_help.ts";
import type { Finding, Report } from "./_report.ts";
import { asText } from "./_terminal.ts";
import { remarksOn } from "./_text.ts";

/** A file below the current folder goes by its path from there, as a code host wants. */
function uriOf(file: string): string {
  const path = isAbsolute(file)
    ? relative(".", file)
    : file.replace(/^\.\//, "");
  return isAbsolute(file) && path.startsWith("..")
    ? pathToFileURL(file).href
    : path.split(sep).join("/").split("/").map(encodeURIComponent).join("/");
}

/** A place with no line, as in code built without -g, goes to the image. */
function locationOf(place: string, elf: string): object {
  const [file = elf, line] = splitLocation(place);
  return {
    physicalLocation: {
      artifactLocation: { uri: uriOf(file) },
      ...line !== undefined && { region: { startLine: line } },
    },
  };
}

/** Brackets and braces have a meaning in SARIF's messages. */
function messageOf(text: string): object {
  return {
    text: asText(text).replace(/[\\[\]]/g, "\\$&").replace(/[{}]/g, "$&$&"),
  };
}

function resultOf(finding: Finding, elf: string): object {
  const { id, rule, message, cure = [], at, unconfirmed } = finding;
  return {
    ruleId: rule,
    level: unconfirmed ? "warning" : "error",
    message: messageOf([message, cure, remarksOn(finding)].flat().join(" ")),
    locations: [locationOf(at.at(-1) ?? "", elf)],
    relatedLocations: at.map((it, id) => ({ id, ...locationOf(it, elf) })),
    partialFingerprints: { "firmbits/v1": id },
  };
}

export function formatSarif(report: Report, elf: string): string {
  const findings = [...report.findings, ...report.unconfirmed];
  const rules = [...new Set(findings.map(({ rule }) => rule))].map((id) => ({
    id,
  }));
  const run = {
    tool: { driver: { name: "firmbits", version: VERSION, rules } },
    invocations: [{
      executionSuccessful: true,
      toolExecutionNotifications: [...report.doubts, ...report.warnings].map((
        it,
      ) => ({
        level: "warning",
        message: messageOf(it),
      })),
    }],
    results: findings.map((it) => resultOf(it, elf)),
  };
  const schema = "https://json.schemastore.org/sarif-2.1.0.json";
  return asText(
    JSON.stringify({ $schema: schema, version: "2.1.0", runs: [run] }, null, 2),
  ) + "\n";
}
