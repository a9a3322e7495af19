// Which C++ classes travel by reference, since copying their bytes will not do.
import { type Entry, TAG } from "./_entries.ts";

const [PASS_BY_REFERENCE, PASS_BY_VALUE] = [4, 5];
const DEFAULTED_IN_CLASS = 1;

/** `underlying` looks past typedefs and qualifiers. */
export function hasOwnCopying(
  entry: Entry,
  underlying: (type: Entry | undefined) => Entry | undefined,
): boolean {
  const convention = entry.number("convention");
  if (convention === PASS_BY_REFERENCE || convention === PASS_BY_VALUE) {
    return convention === PASS_BY_REFERENCE;
  }
  // GCC does not say, so the rule of the C++ ABI is applied to its members.
  const name = entry.name?.replace(/<.*/, "");
  const isCopier = (method: Entry) => {
    const [other, ...rest] = method.children.filter((it) =>
      it.tag === TAG.parameter && !it.values.isArtificial
    );
    const type = underlying(other?.type);
    const isReference = type?.tag === TAG.reference ||
      type?.tag === TAG.rvalueReference;
    return method.name === name && rest.length === 0 && isReference &&
      underlying(type.type)?.name === entry.name;
  };
  const declared = entry.children.filter(({ tag, values }) =>
    tag === TAG.function && !values.isArtificial
  );
  const copiers = declared.filter(isCopier);
  const isWritten = ({ values }: Entry) =>
    !values.isDeleted && values.defaulted !== DEFAULTED_IN_CLASS;
  return entry.children.some(({ values }) => values.virtuality) ||
    declared.some((it) => it.name === `~${name}` && isWritten(it)) ||
    copiers.some(isWritten) ||
    (copiers.length > 0 && copiers.every(({ values }) => values.isDeleted));
}
