// A handler returned with a register changed that the preempted code then used.
import { S0 } from "../core/_follower.ts";
import type { Rule } from "./_rule.ts";

export const SPOILT_REGISTER: Rule = {
  usedSpoilt(register, spoiling, scene) {
    const name = register < S0 ? `r${register}` : `s${register - S0}`;
    scene.report({
      rule: "spoilt-register",
      address: register,
      target: name,
      marks: [[spoiling, `and then returns with ${name} changed`], [
        scene.mark(),
        `and then uses ${name}`,
      ]],
      explain: ({ who, at }) => [
        `${who[0]} returns with ${name} changed${at[0]}, and ${
          who[1]
        } then uses it${at[1]}.`,
        register < S0
          ? "Save and restore r4 to r11 in a naked handler, in inline assembly and in a task switch."
          : "Leave FPCCR.ASPEN on, and save s16 to s31 in a task switch.",
      ],
    });
  },
};
