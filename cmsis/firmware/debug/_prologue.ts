// Works a frame's layout out from the code, where the file does not give it: it adds up
// the pushes and the changes of the SP on a way from the function's start.
import { registersIn } from "../thumb/_transfers.ts";
import type { FrameLayout } from "../dwarf/_call_frames.ts";
import type { ControlFlow } from "./_control_flow.ts";

const [FRAME_POINTER, SP] = [7, 13];
const [MOV_R7_SP, MOV_SP_R7] = [0x466f, 0x46bd];

/** The constant of a wide ADD or SUB. Only those that are rotated, or plain, can move an SP. */
function constantOf(first: number, second: number): number {
  const field = (first & 0x400) << 1 | second >> 4 & 0x700 | second & 0xff;
  if (first & 0x200 || field < 0x100) return field;
  return (0x80 | field & 0x7f) << 32 - (field >> 7);
}

/** The bytes by which it lowers the SP, and the registers that it pushes or pops. */
function stackEffectOf(
  first: number,
  second: number,
): [bytes: number, registers: number[]] {
  const moves = (
    sign: number,
    mask: number,
  ): [number, number[]] => [
    4 * sign * registersIn(mask).length,
    registersIn(mask),
  ];
  if (first >> 9 === 0x5a) return moves(1, first & 0xff | (first & 0x100) << 6);
  if (first >> 9 === 0x5e) {
    return moves(-1, first & 0xff | (first & 0x100) << 7);
  }
  if (first >> 8 === 0xb0) {
    return [(first & 0x80 ? 4 : -4) * (first & 0x7f), []];
  }
  if (first === 0xe92d || first === 0xe8bd) {
    return moves(first === 0xe92d ? 1 : -1, second);
  }
  if (first === 0xf84d && (second & 0xfff) === 0xd04) {
    return moves(1, 1 << (second >> 12));
  }
  if (first === 0xf85d && (second & 0xfff) === 0xb04) {
    return moves(-1, 1 << (second >> 12));
  }
  const isFloats = (second & 0xe00) === 0xa00;
  if (isFloats && (first & 0xffbf) === 0xed2d) return [4 * (second & 0xff), []];
  if (isFloats && (first & 0xffbf) === 0xecbd) {
    return [-4 * (second & 0xff), []];
  }
  if ((second & 0x8f00) !== SP << 8) return [0, []];
  const operation = first & 0xfbef;
  const sign = operation === 0xf1ad || operation === 0xf2ad
    ? 1
    : operation === 0xf10d || operation === 0xf20d
    ? -1
    : 0;
  return [sign * constantOf(first, second), []];
}

/** Undefined if no way leads there. */
export function layoutFromCode(
  flow: ControlFlow,
  start: number,
  address: number,
): FrameLayout | undefined {
  const graph = flow.graphAt(start);
  const hasFramePointer = [...graph.keys()].some((it) =>
    flow.halfwordAt(it) === MOV_SP_R7
  );
  /** `above` is how far the frame's address lies above r7, once that is a frame pointer. */
  const states = new Map<number, FrameLayout & { above?: number }>([[start, {
    base: SP,
    offset: 0,
    saved: new Map(),
  }]]);
  for (const [at, state] of states) {
    const node = graph.get(at);
    if (node === undefined) return;
    if (address >= at && address < node.end) {
      return state.above === undefined
        ? state
        : { ...state, base: FRAME_POINTER, offset: state.above };
    }
    const first = flow.halfwordAt(at);
    const [bytes, registers] = node.returns
      ? [0, []]
      : stackEffectOf(first, flow.halfwordAt(at + 2));
    const after = {
      ...state,
      offset: state.offset + bytes,
      saved: new Map(state.saved),
    };
    registers.forEach((register, i) => {
      if (bytes < 0) after.saved.delete(register);
      else if (!after.saved.has(register)) {
        after.saved.set(register, 4 * i - after.offset);
      }
    });
    // `add r7, sp, #n` makes a frame pointer, and `adds r7, #n` moves it before the return.
    if (hasFramePointer && (first >> 8 === 0xaf || first === MOV_R7_SP)) {
      after.above ??= after.offset -
        (first === MOV_R7_SP ? 0 : 4 * (first & 0xff));
    } else if (after.above !== undefined && first >> 8 === 0x37) {
      after.above -= first & 0xff;
    } else if (after.above !== undefined && first === MOV_SP_R7) {
      [after.offset, after.above] = [after.above, undefined];
    }
    for (const next of node.next) {
      if (!states.has(next)) states.set(next, after);
    }
  }
}
