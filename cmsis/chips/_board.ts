// What a user can do with a board, by name.
import { checkRange, typeError } from "../../ecb/_errors.ts";
import { NUMBERS, type RecordLayout } from "../c/_layout.ts";
import { checkBoolean, toAddress } from "../core/_checks.ts";
import { hex } from "../core/_faults.ts";
import type { CoreValues } from "../core/memory/_values.ts";
import { boardEvents } from "./_events.ts";
import type { Board } from "./board.ts";
import type { Hardware } from "./engine/_hardware.ts";
import { at, unknown } from "./engine/_mistakes.ts";
import type { Peripheral } from "./engine/_peripheral.ts";
import type { RegisterMap } from "./engine/_registers.ts";

const layouts = /* @__PURE__ */ new WeakMap<RegisterMap, RecordLayout>();

function layoutOf(map: RegisterMap): RecordLayout {
  const members = map.registers.map(({ name, description }) => ({
    name,
    type: NUMBERS.u32,
    offset: description.at,
    packed: false,
  }));
  const { size, description: { name } } = map;
  if (!layouts.has(map)) {
    layouts.set(map, { kind: "record", name, size, align: 4, members });
  }
  return layouts.get(map)!;
}

function toValues(caller: string, input: unknown, max: number): number[] {
  if (!Array.isArray(input) && !ArrayBuffer.isView(input)) {
    throw typeError(caller, "its data", input, "an array of numbers");
  }
  const values = Array.from(input as number[]);
  values.forEach((it, i) => checkRange(caller, `value ${i}`, it, 0, max));
  return values;
}

export function boardOf(values: CoreValues, hardware: Hardware): Board {
  const { addresses, machine } = hardware;
  const find = (caller: string, name: string): Peripheral => {
    const { catalogue, family } = addresses;
    const real = catalogue.has(name) ? name : family.synonyms?.[name] ?? name;
    if (catalogue.has(real)) return hardware.peripheral(real);
    return at(caller, () => {
      throw unknown(
        "peripheral",
        name,
        catalogue.descriptions.map((it) => it.name),
      );
    });
  };
  const act = (fn: () => void) => {
    hardware.act(fn);
    machine.release(false);
  };
  return {
    feed(name, input) {
      const { stream, behaviour } = find("board.feed", name);
      const data = typeof input === "string"
        ? new TextEncoder().encode(input)
        : input;
      const numbers = toValues("board.feed", data, 0xffffffff);
      if (!behaviour.takesInput) {
        throw new RangeError(`board.feed: ${name} takes no input`);
      }
      act(() => stream.feed(numbers));
    },
    output(name) {
      const { stream } = find("board.output", name);
      const bytes = hardware.act(() => stream.output);
      machine.memory.watcher?.passed(stream.sent?.hash ?? 0);
      return bytes;
    },
    peripheral<Fields>(name: string): Fields {
      const { map } = find("board.peripheral", name).behaviour;
      return values.refer({
        type: layoutOf(map),
        address: map.description.base,
        bounds: undefined,
        packed: false,
      }) as Fields;
    },
    setPin(port, pin, isHigh) {
      const it = find("board.setPin", port);
      const [pins, driven] = ["pins", "driven"].map((name) =>
        it.behaviour.map.places.get(name)?.slot
      );
      checkRange("board.setPin", "pin", pin, 0, 31);
      checkBoolean("board.setPin", "isHigh", isHigh);
      if (pins === undefined || driven === undefined) {
        throw new RangeError(`board.setPin: ${port} has no pins`);
      }
      act(() => {
        it.set(pins, (it.words[pins] & ~(1 << pin) | +isHigh << pin) >>> 0);
        it.set(driven, (it.words[driven] | 1 << pin) >>> 0);
      });
    },
    program(address, bytes) {
      const start = toAddress("board.program", address);
      const data = toValues("board.program", bytes, 0xff);
      const outside = data.findIndex((_, i) =>
        !hardware.flash.holds(start + i)
      );
      if (outside >= 0) {
        throw new RangeError(
          `board.program: the chip has no flash at ${hex(start + outside)}`,
        );
      }
      data.forEach((byte, i) => hardware.flash.overwrite(start + i, 1, byte));
    },
    add(description) {
      addresses.add(description);
      act(() => hardware.wake(hardware.peripheral(description.name)));
    },
    get events() {
      return boardEvents(hardware);
    },
    get hertz() {
      return hardware.hertz!;
    },
    get uart() {
      return hardware.awake.find((it) => {
        const { name } = it.behaviour;
        const compiler = addresses.catalogue.compiler(name)!;
        return compiler.map.description.defines?.isUartOn !== undefined &&
          compiler.definition("defines", "isUartOn").get(it);
      })?.behaviour.name;
    },
    get undescribed() {
      return [...addresses.undescribed].sort((a, b) => a - b);
    },
  };
}
