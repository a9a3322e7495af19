// Writes C's types as TypeScript: what declares each, and what its values look like.
import {
  type BitField,
  type Layout,
  type Member,
  type NumberLayout,
  type RecordLayout,
  recordLayout,
  type Signature,
} from "../../c/_layout.ts";
import { type Identifiers, keyOf, quoted } from "./_identifiers.ts";

/** What the reader of debug information calls a struct that has no name. */
const ANONYMOUS = "struct";

const bitOffsetOf = ({ offset, bits }: Member): number =>
  8 * offset + (bits?.shift ?? 0);

/** Each source file has its own copy of a struct. Copies have the same fingerprint. */
function fingerprintOf(type: Layout): string {
  if (type.kind === "array") {
    return `${fingerprintOf(type.element)}[${type.length}]`;
  }
  if (type.kind !== "record") return type.kind === "pointer" ? "*" : type.name;
  const members = type.members.map((it) =>
    `${it.name} ${bitOffsetOf(it)} ${it.bits?.width} ${fingerprintOf(it.type)}`
  );
  return `${type.name} ${type.size} {${members}}`;
}

/** The call of `struct` or `union`, and its options, that give this very layout. */
function formOf(record: RecordLayout): [maker: string, options: string] {
  const { name, members, size, align } = record;
  const packed = members.some((it) => it.packed);
  const isUnion = members.length > 1 &&
    members.every((it) => bitOffsetOf(it) === 0);
  const fields = members.map((
    { name, type, bits },
  ): [string, Layout | BitField] => [
    name,
    bits
      ? { kind: "bitfield", type: type as NumberLayout, width: bits.width }
      : type,
  ]);
  const natural = recordLayout(name, fields, { isUnion, packed });
  const isNatural = natural.size === size && natural.align === align &&
    natural.members.every((it, i) =>
      bitOffsetOf(it) === bitOffsetOf(members[i])
    );
  const offsets = members.map((it) => `${keyOf(it.name)}: ${bitOffsetOf(it)}`)
    .join(", ");
  const options = [
    ...packed ? ["packed: true"] : [],
    ...isNatural ? [] : [
      `placement: { size: ${size}, align: ${align}, bitOffsets: { ${offsets} } }`,
    ],
  ];
  return [
    isUnion ? "union" : "struct",
    options.length > 0 ? `, { ${options.join(", ")} }` : "",
  ];
}

/** There is no type for half floats, so they show as their bits. */
const numberName = ({ name }: Layout): string =>
  `"${name === "f16" ? "u16" : name}"`;

export class TypeWriter {
  /** The structs so far. Each comes after those that it holds. */
  readonly declarations: string[] = [];
  readonly #identifiers: Identifiers;
  readonly #byFingerprint = new Map<string, string>();
  readonly #byLayout = new Map<RecordLayout, string>();
  /** Those that have a name, and no declaration yet. */
  readonly #waiting = new Map<string, RecordLayout>();

  constructor(identifiers: Identifiers) {
    this.#identifiers = identifiers;
  }

  has(record: RecordLayout): boolean {
    return this.#byLayout.has(record) ||
      this.#byFingerprint.has(fingerprintOf(record));
  }

  /** `hint` names a struct that has no name of its own, or that is new. */
  nameOf(record: RecordLayout, hint: string, prefersHint = false): string {
    let name = this.#byLayout.get(record);
    if (name !== undefined) return name;
    const fingerprint = fingerprintOf(record);
    name = this.#byFingerprint.get(fingerprint);
    if (name === undefined) {
      name = this.#identifiers.take(
        prefersHint || record.name === ANONYMOUS ? hint : record.name,
      );
      this.#byFingerprint.set(fingerprint, name);
      this.#waiting.set(name, record);
    }
    this.#byLayout.set(record, name);
    return name;
  }

  /** Declares all the structs that have been named, and those that they lead to. */
  flush(): void {
    for (const name of this.#waiting.keys()) this.#declare(name);
  }

  /** The expression that makes the type. */
  expression(type: Layout, hint: string): string {
    switch (type.kind) {
      case "record":
        return this.#declare(this.nameOf(type, hint));
      case "array":
        return `arrayOf(${
          this.expression(type.element, hint)
        }, ${type.length})`;
      case "function":
        return `functionPointer<${this.#callback(type.signature?.(), hint)}>()`;
      case "pointer": {
        const target = type.target();
        if (target === undefined) return 'pointerTo("void")';
        const inner = target.kind === "record"
          ? `() => ${this.nameOf(target, hint)}`
          : this.expression(target, hint);
        return `pointerTo(${inner})`;
      }
      default:
        return numberName(type);
    }
  }

  /** What a field of the type reads as. */
  value(type: Layout, hint: string): string {
    if (type.kind === "record" || type.kind === "array") {
      return this.reference(type, hint);
    }
    if (type.kind === "function") {
      return `(${this.#callback(type.signature?.(), hint)}) | null`;
    }
    if (type.kind !== "pointer") {
      return type.kind === "integer" && type.size === 8 ? "bigint" : "number";
    }
    const target = type.target();
    return `${target ? this.reference(target, hint) : "Ptr<unknown>"} | null`;
  }

  /** What a variable of the type is reached by. */
  reference(type: Layout, hint: string): string {
    if (type.kind === "record") return this.nameOf(type, hint);
    const element = type.kind === "array" ? type.element : type;
    const isNumber = element.kind === "integer" || element.kind === "float";
    return `Ptr<${this.value(element, hint)}${
      isNumber ? `, ${numberName(element)}` : ""
    }>`;
  }

  signature(
    { result, parameters, isVariadic }: Signature,
    names: readonly string[],
    hint: string,
  ): string {
    const list = parameters.map((type, i) =>
      `${names[i] ?? `arg${i}`}: ${this.value(type, hint)}`
    );
    if (isVariadic) list.push("...rest: unknown[]");
    return `(${list.join(", ")}) => ${
      result ? this.value(result, hint) : "void"
    }`;
  }

  #callback(signature: Signature | undefined, hint: string): string {
    return signature
      ? this.signature(signature, [], hint)
      : "(...args: never[]) => unknown";
  }

  #declare(name: string): string {
    const record = this.#waiting.get(name);
    if (record === undefined) return name;
    this.#waiting.delete(name);
    const lines = (write: (member: Member, hint: string) => string) =>
      record.members.map((it) =>
        `  ${keyOf(it.name)}: ${write(it, `${name}_${it.name}`)}\n`
      ).join("");
    const fields = lines(({ type, bits }, hint) =>
      `${
        bits
          ? `bitfield(${numberName(type)}, ${bits.width})`
          : this.expression(type, hint)
      },`
    );
    const values = lines(({ type }, hint) => `${this.value(type, hint)};`);
    const [maker, options] = formOf(record);
    const tag = quoted(record.name === ANONYMOUS ? name : record.name);
    this.declarations.push(
      `export interface ${name} {\n${values}  readonly "~struct"?: ${tag};\n}\n` +
        `export const ${name}: Struct<${name}> = ${maker}(${tag}, {\n${fields}}${options});\n`,
    );
    return name;
  }
}
