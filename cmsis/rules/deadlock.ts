// FreeRTOS tasks wait for one another's mutexes, with no timeout.
import { displayAddress } from "../core/memory/_bus.ts";
import type { Rule } from "./_rule.ts";

export const DEADLOCK: Rule = {
  switched(from, scene) {
    const { machine } = scene;
    const cycle = machine.processor!.deadlockOf(from);
    if (cycle === undefined) return;
    const names = cycle.map(({ mutex }) =>
      displayAddress(machine, mutex).replace(/^\*/, "")
    );
    const waits = cycle.map(({ task }, i) =>
      `${task} waits for ${names[i]}, which ${
        cycle[(i + 1) % cycle.length].task
      } holds`
    );
    scene.report({
      rule: "deadlock",
      address: Math.min(...cycle.map(({ mutex }) => mutex)),
      target: names.toSorted().join(", "),
      // It is the same deadlock whichever task closes the cycle.
      marks: [[
        { ...scene.mark(), identity: 0 },
        "and then no task of the cycle can go on",
      ]],
      explain: () => [
        `${waits.join("; ")}.`,
        "Have every task take these mutexes in the same order, or give one of the waits a timeout.",
      ],
    });
  },
};
