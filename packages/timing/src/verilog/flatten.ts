import { didYouMean, type Location, nearestNames, quoted } from "@gridgate/netlist";
import { CONSTANT, type Design, type Instance, type Port } from "../design.ts";
import type { Corners } from "../liberty/corners.ts";
import { LIMITS, refuse, type Source, USE_REPORT } from "../source.ts";
import { type Bits, type Call, type Module, parseVerilog } from "./parse.ts";

const RAIL = /^(vdd|vss|vcc|gnd|vpwr|vgnd|vpb|vnb|vnw|vpw)/i;
const USUAL_IDLE_PINS = 8;

/** A structural Verilog netlist. The top module is the one that no other uses, and `/` joins the names below it. */
export function readVerilog(source: Source, corners: Corners): Design {
  const modules = new Map<string, Module>();
  for (const module of parseVerilog(source)) {
    if (modules.has(module.name)) {
      refuse(module, "bad-verilog", `Module ${quoted(module.name)} is defined twice.`, "Remove one.");
    }
    if (!corners.has(module.name) || module.calls.length > 0) modules.set(module.name, module);
  }
  const top = topOf(modules, source.file);
  const netNames = ["constant"];
  const parent = [CONSTANT];
  const rootOf = (start: number): number => {
    let net = start;
    for (; parent[net] !== net; net = parent[net]) parent[net] = parent[parent[net]];
    return net;
  };
  const instances: (Instance & { nets: Map<string, number> })[] = [];
  let [callsLeft, bitsLeft]: number[] = [LIMITS.instances, LIMITS.bits];
  const tooLarge = (place: Location): never =>
    refuse(place, "design-too-large", "The flat design has too many instances or nets.", "Use a path report.");

  // What joins no bits takes time too, so it counts as one.
  const sizes = new Map([...modules.values()].map((module) => [module, emptyJoins(module)]));

  const expand = (module: Module, prefix: string, depth: number): ((bits: Bits) => number[]) => {
    if (depth > LIMITS.depth) {
      const message = `Modules are nested over ${LIMITS.depth} deep.`;
      refuse(module, "bad-verilog", message, "See whether one contains itself.");
    }
    const local = new Map([["", CONSTANT]]);
    const netsOf = (bits: Bits): number[] =>
      bits.map((bit) => {
        if (--bitsLeft < 0) tooLarge(module);
        if (!local.has(bit)) {
          local.set(bit, parent.push(parent.length) - 1);
          netNames.push(prefix + bit.replace(" ", ""));
        }
        return local.get(bit) as number;
      });
    const join = (left: number[], right: number[], place: Location): void => {
      const isConstant = right.every((net) => net === CONSTANT);
      if (left.length !== right.length && !isConstant) {
        refuse(place, "bad-verilog", `${right.length} bits are joined to ${left.length}.`, "Make the widths equal.");
      }
      for (const [bit, net] of left.entries()) {
        const [a, b] = [rootOf(net), rootOf(right[bit] ?? CONSTANT)];
        parent[Math.max(a, b)] = Math.min(a, b);
      }
    };
    bitsLeft -= sizes.get(module) as number;
    if (bitsLeft < 0) tooLarge(module);
    for (const assign of module.assigns) join(netsOf(assign.left), netsOf(assign.right), assign);
    const names = new Set<string>();
    for (const call of module.calls) {
      if (--callsLeft < 0) tooLarge(call);
      if (names.has(call.name))
        refuse(call, "bad-verilog", `Two instances are named ${quoted(call.name)}.`, "Rename one.");
      names.add(call.name);
      const inner = modules.get(call.type);
      if (!inner) {
        const instance = instanceOf(call, prefix, netsOf, corners);
        if (instance) instances.push(instance);
        continue;
      }
      if (inner.calls.length + inner.assigns.length === 0 && inner.ports.some((port) => !RAIL.test(port))) {
        const message = `Module ${quoted(call.type)} is empty, and no library has a cell of that name.`;
        refuse(call, "unknown-cell", message, "Add its library.");
      }
      const innerNets = expand(inner, `${prefix}${call.name}/`, depth + 1);
      for (const [position, { pin = inner.ports[position] ?? "", bits }] of call.connections.entries()) {
        if (!inner.directions.has(pin)) noSuchPin(call, pin || `number ${position + 1}`, inner.ports);
        if (bits.length > 0) join(innerNets(inner.buses.get(pin) ?? [pin]), netsOf(bits), call);
      }
    }
    return netsOf;
  };

  const netsOf = expand(top, "", 0);
  const ports = (excluded: string): Port[] =>
    [...top.directions].flatMap(([port, { direction, file, line }]) =>
      direction === excluded
        ? []
        : netsOf(top.buses.get(port) ?? [port]).map((net) => ({ name: netNames[net], net: rootOf(net), file, line })),
    );
  for (const { nets } of instances) for (const [pin, net] of nets) nets.set(pin, rootOf(net));
  return { netNames, inputs: ports("output"), outputs: ports("input"), instances, file: top.file, line: top.line };
}

/** Empty assignments, and the open and rail pins past those that any cell may have. */
function emptyJoins({ assigns, calls }: Module): number {
  let count = assigns.filter(({ left }) => left.length === 0).length;
  for (const { connections } of calls) {
    const idle = connections.filter(({ pin, bits }) => bits.length === 0 || RAIL.test(pin ?? ""));
    count += Math.max(0, idle.length - USUAL_IDLE_PINS);
  }
  return count;
}

function topOf(modules: ReadonlyMap<string, Module>, file: string): Module {
  const used = new Set([...modules.values()].flatMap(({ calls }) => calls.map(({ type }) => type)));
  const [top, other] = [...modules.values()].filter(({ name }) => !used.has(name));
  const hint = "Keep one top module in the file, with those it uses.";
  if (!top) refuse({ file, line: 1 }, "bad-verilog", "The file has no top module.", hint);
  if (other)
    refuse(other, "bad-verilog", `Either ${quoted(top.name)} or ${quoted(other.name)} could be the top.`, hint);
  return top;
}

/** Undefined for a cell with no signal, such as a filler or a tap, which libraries often leave out. */
function instanceOf(
  call: Call,
  prefix: string,
  netsOf: (bits: Bits) => number[],
  corners: Corners,
): (Instance & { nets: Map<string, number> }) | undefined {
  const { type, connections, file, line } = call;
  if (!corners.has(type) && connections.every(({ pin }) => RAIL.test(pin ?? ""))) return undefined;
  const cell = corners.cell(type, call);
  if (cell.obstacle) {
    const message = `${quoted(call.name)} is ${cell.obstacle}, which cannot be timed from a netlist.`;
    refuse(call, "unsupported-cell", message, USE_REPORT);
  }
  const nets = new Map<string, number>();
  for (const { pin, bits } of connections) {
    if (pin === undefined) {
      refuse(call, "bad-verilog", "A library gives its pins no order.", "Connect the cell by name, as in .A(net).");
    }
    if (!cell.pins.has(pin)) {
      if (cell.rails.has(pin) || RAIL.test(pin)) continue;
      noSuchPin(call, pin, [...cell.pins.keys()]);
    }
    if (nets.has(pin) || (bits.length > 1 && bits.some(Boolean))) {
      refuse(call, "bad-verilog", `Pin ${quoted(pin)} is given more than one net.`, "Connect it to one bit.");
    }
    if (bits.length > 0) nets.set(pin, netsOf(bits)[0]);
  }
  return { name: prefix + call.name, cell, nets, file, line };
}

function noSuchPin(call: Call, pin: string, pins: readonly string[]): never {
  const hint = didYouMean(nearestNames(pins, pin)) ?? "Use the libraries that the design was mapped to.";
  return refuse(call, "bad-verilog", `${quoted(call.type)} has no pin ${quoted(pin)}.`, hint);
}
