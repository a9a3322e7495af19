// A stack pointer left the object, heap block or region that it started in.
import type { Rule } from "./_rule.ts";

export const STACK_OVERFLOW: Rule = {
  overflowed(owner, { start, end }, sp, scene) {
    const stack = owner.kind === "thread" && owner.name !== "main"
      ? `the stack of ${owner.name}`
      : "the main stack";
    const mark = scene.mark();
    scene.report({
      rule: "stack-overflow",
      address: start,
      target: stack,
      marks: [[mark, "and then overflows the stack"]],
      explain: ({ who, at }) => [
        `${stack} overflows: it has ${end - start} bytes, and ${
          who[0]
        } takes it to ${end - sp}${at[0]}.`,
        "Make the stack larger, or move large local variables off it. Leave room for an exception frame at its deepest point.",
      ],
    });
  },
};
