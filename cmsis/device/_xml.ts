// An SVD file as a tree of elements, whatever its encoding.
import { parseXml, XmlElement } from "@rgrove/parse-xml";

export const MAX_BYTES = 0x400_0000;
const MAX_DEPTH = 64;

/** Most of a file and most of its mistakes lie in these, which say nothing of behaviour. */
const PROSE =
  /<!--|<!\[CDATA\[|<(description|enumeratedValues|licenseText|vendorExtensions)(?:\s[^<>]*)?(?<!\/)>/g;

export function notSvd(problem: string): TypeError {
  return new TypeError(`Device: this is no CMSIS-SVD file: ${problem}`);
}

function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if (first === 0xfe || (first === 0 && second !== 0)) return "utf-16be";
  // Names and numbers are ASCII, so any other encoding may pass for UTF-8.
  return first === 0xff || second === 0 ? "utf-16le" : "utf-8";
}

/** It keeps the line breaks, for messages. */
function withoutProse(text: string): string {
  const parts: string[] = [];
  const start = new RegExp(PROSE);
  let from = 0;
  for (let found; (found = start.exec(text));) {
    const isData = found[0] === "<![CDATA[";
    const closer = found[1] ? `</${found[1]}` : isData ? "]]" : "-->";
    const at = text.indexOf(closer, start.lastIndex);
    if (at < 0) break;
    start.lastIndex = text.indexOf(">", at + closer.length - 1) + 1 ||
      text.length;
    if (isData) continue;
    parts.push(
      text.slice(from, found.index),
      text.slice(found.index, at).replace(/[^\n]+/g, ""),
    );
    from = start.lastIndex;
  }
  return parts.join("") + text.slice(from);
}

/** The parser recurses, so it must not see a deep file. */
function checkDepth(text: string): void {
  let depth = 0;
  for (const [tag] of text.matchAll(/<[^!?<>][^<>]*>/g)) {
    depth += tag[1] === "/" ? -1 : tag.endsWith("/>") ? 0 : 1;
    if (depth > MAX_DEPTH) {
      throw new RangeError(
        `Device: the file nests deeper than ${MAX_DEPTH} elements`,
      );
    }
  }
}

export function readRoot(svd: string | Uint8Array): XmlElement {
  if (svd.length > MAX_BYTES) {
    throw new RangeError(
      `Device: the file is larger than ${MAX_BYTES >> 20} MiB`,
    );
  }
  const whole = typeof svd === "string"
    ? svd
    : new TextDecoder(encodingOf(svd)).decode(svd);
  const text = withoutProse(whole.trim());
  if (whole.trim() === "") throw notSvd("it is empty");
  if (!text.startsWith("<")) {
    throw notSvd("it is not XML. Give its contents, not its name");
  }
  checkDepth(text);
  let root: XmlElement;
  try {
    root = parseXml(text, { ignoreUndefinedEntities: true }).root!;
  } catch (error) {
    throw notSvd((error as Error).message.split("\n")[0]);
  }
  if (tagOf(root) !== "device") {
    throw notSvd(`its root is <${root.name}>, not <device>`);
  }
  return root;
}

/** Without a namespace's prefix. */
export function tagOf({ name }: XmlElement): string {
  return name.slice(name.indexOf(":") + 1);
}

export function childrenOf(
  element: XmlElement | undefined,
  ...tags: string[]
): XmlElement[] {
  return (element?.children ?? []).filter((it): it is XmlElement =>
    it instanceof XmlElement && tags.includes(tagOf(it))
  );
}
