import process from "node:process";
import { asText } from "../cmsis/explore/report/_markup.ts";

export { asText };

const STYLES = { bold: 1, red: 31, green: 32, yellow: 33 } as const;

export type Paint = (style: keyof typeof STYLES, text: string) => string;

export function tell(text: string): void {
  console.error(asText(`firmbits: ${text}`));
}

export function hasColour(stream: { isTTY?: boolean }): boolean {
  return stream.isTTY === true && !process.env.NO_COLOR &&
    process.env.TERM !== "dumb";
}

export function painter(isOn: boolean): Paint {
  return (style, text) =>
    isOn ? `\x1b[${STYLES[style]}m${asText(text)}\x1b[0m` : asText(text);
}

/** Shows one line on a terminal's stderr, in place of the last. */
export function showProgress(text: string): void {
  const { stderr } = process;
  if (stderr.isTTY) {
    stderr.write(
      `\r\x1b[K${asText(text).slice(0, (stderr.columns || 80) - 1)}`,
    );
  }
}

export function hex(value: number, digits = 0): string {
  return `0x${value.toString(16).padStart(digits, "0")}`;
}
