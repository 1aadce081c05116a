import { type Location, quoted } from "@gridgate/netlist";
import { CONSTANT, type Design, type Instance } from "./design.ts";
import { type Graph, type NewArc, type NewVertex, NO_SITE, type Placer, packGraph, type Site } from "./graph.ts";
import { type Arc, FALL, RISE } from "./liberty/cell.ts";
import type { Corners } from "./liberty/corners.ts";
import { wireLoad } from "./liberty/library.ts";
import { refuse, USE_REPORT } from "./source.ts";

/** What surrounds a design: the slew of its inputs and clock as the first library measures it, and each output's load. */
export interface Surroundings {
  readonly slew: number;
  readonly load: number;
}

/** By net: the cell that drives it, if one does, and its arcs to that pin. */
type Drivers = readonly ({ instance: Instance; pin: string; arcs: readonly Arc[] } | undefined)[];

const NEVER = -1;

/** Paths from inputs and registers to outputs and registers, all launched at time 0 by one ideal clock. */
export function graphOfDesign(design: Design, corners: Corners, surroundings: Surroundings, placer: Placer): Graph {
  const drivers = findDrivers(design);
  const order = sortNets(design, drivers);
  const clockNet = findClock(design, drivers);
  const { loadOf, wireDelay } = netLoads(design, corners, surroundings.load);
  const startRamp = surroundings.slew * corners.first.units.ramp;

  const sites: Site[] = [];
  const siteIndex = new Map<Instance, number>();
  const siteOf = (instance: Instance): number => {
    const { name, cell, file, line } = instance;
    if (!siteIndex.has(instance)) {
      siteIndex.set(instance, sites.push({ name, cell: cell.name, file, line, ...placer(name, { file, line }) }) - 1);
    }
    return siteIndex.get(instance) as number;
  };
  const clock = 0;
  const vertices: NewVertex[] = [{ site: NO_SITE, pin: "clock", edge: RISE, startRamp, arcs: [] }];
  const vertexOf = new Int32Array(2 * design.netNames.length).fill(NEVER);
  const arcOf = ({ nets }: Instance, tables: Arc): NewArc => {
    const net = nets.get(tables.from) ?? CONSTANT;
    const from = tables.kind === "launch" && net !== CONSTANT ? clock : vertexOf[2 * net + tables.fromEdge];
    return { from, tables, offset: from === clock ? 0 : wireDelay(net, tables.fromEdge) };
  };
  for (const { name, net } of design.inputs) {
    for (const edge of net === CONSTANT ? [] : [RISE, FALL]) {
      const vertex = { site: NO_SITE, pin: name, edge, startRamp, isClock: net === clockNet, arcs: [] };
      vertexOf[2 * net + edge] = vertices.push(vertex) - 1;
    }
  }
  for (const net of order) {
    const driver = drivers[net];
    if (!driver) continue;
    const { instance, pin } = driver;
    for (const edge of [RISE, FALL]) {
      const all = driver.arcs.filter((arc) => arc.toEdge === edge).map((arc) => arcOf(instance, arc));
      const arcs = all.filter(({ from }) => from !== NEVER);
      if (arcs.length === 0) continue;
      const vertex = { site: siteOf(instance), pin: `${instance.name}/${pin}`, edge, load: loadOf(net, edge), arcs };
      vertexOf[2 * net + edge] = vertices.push(vertex) - 1;
    }
  }
  const clockRamps = Array.from(corners.volts, () => startRamp);
  for (const instance of design.instances) {
    for (const tables of instance.cell.arcs) {
      const arc = tables.kind === "setup" ? arcOf(instance, tables) : undefined;
      if (!arc || arc.from === NEVER) continue;
      const pin = `${instance.name}/${tables.from}`;
      vertices.push({ site: siteOf(instance), pin, edge: tables.fromEdge, load: clockRamps, isEnd: true, arcs: [arc] });
    }
  }
  for (const { name, net } of design.outputs) {
    for (const edge of [RISE, FALL]) {
      const from = vertexOf[2 * net + edge];
      if (from === NEVER || vertices[from].site === NO_SITE) continue;
      vertices.push({
        site: vertices[from].site,
        pin: name,
        edge,
        isEnd: true,
        arcs: [{ from, offset: wireDelay(net, edge) }],
      });
    }
  }
  if (!vertices.some(({ isEnd }) => isEnd)) {
    const message = "No path leads through a cell to an output or a register, so there is nothing to time.";
    refuse(design, "no-paths", message, "Check that the file is the whole mapped design.");
  }
  return packGraph(corners.volts, sites, vertices, []);
}

function findDrivers({ netNames, inputs, outputs, instances }: Design): Drivers {
  const drivers: Drivers[number][] = netNames.map(() => undefined);
  const given = new Set([CONSTANT, ...inputs.map(({ net }) => net)]);
  for (const instance of instances) {
    for (const [pin, net] of instance.nets) {
      const arcs = instance.cell.arcs.filter((arc) => arc.kind !== "setup" && arc.to === pin);
      if (arcs.length === 0 && instance.cell.pins.get(pin)?.direction !== "output") continue;
      if (drivers[net] || given.has(net)) {
        const message = `Net ${quoted(netNames[net])} has more than one driver.`;
        refuse(instance, "bad-connection", message, `Remove one. If it is a shared bus: ${USE_REPORT}`);
      }
      if (arcs.length === 0 && [...instance.cell.pins.values()].some(({ direction }) => direction === "input")) {
        const message = `The library has no timing for pin ${quoted(pin)} of ${quoted(instance.cell.name)}.`;
        refuse(instance, "unsupported-cell", message, USE_REPORT);
      }
      drivers[net] = { instance, pin, arcs };
    }
  }
  const requireDriver = (net: number, place: Location): void => {
    if (drivers[net] || given.has(net)) return;
    refuse(place, "bad-connection", `Nothing drives net ${quoted(netNames[net])}.`, "Connect it, or tie it off.");
  };
  for (const instance of instances) {
    for (const { from } of instance.cell.arcs) requireDriver(instance.nets.get(from) ?? CONSTANT, instance);
  }
  for (const port of outputs) requireDriver(port.net, port);
  return drivers;
}

function faninOf(driver: Drivers[number]): number[] {
  const pins = new Set(driver?.arcs.filter(({ kind }) => kind === "gate").map(({ from }) => from));
  return [...pins].map((pin) => driver?.instance.nets.get(pin) ?? CONSTANT);
}

/** Each net after all that it depends on, by a depth-first walk whose stack is the loop if there is one. */
function sortNets({ netNames }: Design, drivers: Drivers): number[] {
  const [OPEN, DONE] = [1, 2];
  const state = new Uint8Array(netNames.length);
  const order: number[] = [];
  const stack: { net: number; rest: number[] }[] = [];
  const enter = (net: number): void => {
    if (state[net] === OPEN) {
      const loop = stack.slice(stack.findIndex((entry) => entry.net === net)).reverse();
      const names = loop.slice(0, 8).map((entry) => quoted(drivers[entry.net]?.instance.name ?? ""));
      const message = `A combinational loop runs through ${names.join(", ")}${loop.length > 8 ? " and more" : ""}.`;
      refuse(drivers[net]?.instance ?? {}, "combinational-loop", message, `Break it. If it is meant: ${USE_REPORT}`);
    }
    if (state[net] === DONE) return;
    state[net] = OPEN;
    stack.push({ net, rest: faninOf(drivers[net]) });
  };
  for (let start = 0; start < netNames.length; start++) {
    enter(start);
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const next = top.rest.pop();
      if (next !== undefined) enter(next);
      else {
        state[top.net] = DONE;
        order.push(top.net);
        stack.pop();
      }
    }
  }
  return order;
}

/** The clock's input. A path has a whole period only if every register is clocked by the same edge of it. */
function findClock({ instances, netNames }: Design, drivers: Drivers): number | undefined {
  let first: { instance: Instance; net: number; edge: number } | undefined;
  for (const instance of instances) {
    for (const arc of instance.cell.arcs) {
      if (arc.kind === "gate") continue;
      let net = instance.nets.get(arc.kind === "launch" ? arc.from : arc.to) ?? CONSTANT;
      let edge = arc.kind === "launch" ? arc.fromEdge : arc.toEdge;
      for (let driver = drivers[net]; driver; driver = drivers[net]) {
        const [cause, other] = driver.arcs.filter(({ toEdge }) => toEdge === edge);
        if (cause?.kind !== "gate" || other) {
          const message = `The clock of ${quoted(instance.name)} comes from ${quoted(driver.instance.name)}, which is no buffer or inverter.`;
          refuse(instance, "unsupported-clock", message, USE_REPORT);
        }
        [net, edge] = [driver.instance.nets.get(cause.from) ?? CONSTANT, cause.fromEdge];
      }
      if (net === CONSTANT) {
        refuse(instance, "unsupported-clock", `${quoted(instance.name)} has no clock.`, "Connect its clock pin.");
      }
      first ??= { instance, net, edge };
      if (net === first.net && edge === first.edge) continue;
      const how = net === first.net ? "the other edge" : `${quoted(netNames[net])}, another clock`;
      const message = `${quoted(instance.name)} is clocked by ${how} than ${quoted(first.instance.name)}.`;
      refuse(instance, "unsupported-clock", message, USE_REPORT);
    }
  }
  return first?.net;
}

interface NetLoads {
  /** In farads, at each voltage: the net's pins, the library's wire load, and any output's load. */
  loadOf(net: number, edge: number): number[];
  /** The Elmore delay of a wire that has an equal branch to each pin. */
  wireDelay(net: number, edge: number): number;
}

function netLoads(design: Design, corners: Corners, outputLoad: number): NetLoads {
  const count = corners.volts.length;
  const farads = new Float64Array(2 * count * design.netNames.length);
  const fanout = new Int32Array(design.netNames.length);
  let area = 0;
  for (const { cell, nets } of design.instances) {
    area += cell.area;
    for (const [name, net] of nets) {
      const pin = cell.pins.get(name);
      if (pin?.direction !== "output") fanout[net]++;
      for (const [corner, [rise, fall]] of pin?.capacitance.entries() ?? []) {
        farads[2 * net * count + corner] += rise;
        farads[(2 * net + 1) * count + corner] += fall;
      }
    }
  }
  for (const { net } of design.outputs) {
    fanout[net]++;
    for (let at = 2 * net * count; at < 2 * (net + 1) * count; at++) farads[at] += outputLoad;
  }
  const models = corners.libraries.map(([library]) => wireLoad(library, area));
  const wires = Array.from(fanout, (pins) => models.map((model) => model(pins)));
  const loadOf = (net: number, edge: number): number[] =>
    wires[net].map((wire, corner) => farads[(2 * net + edge) * count + corner] + wire.farads);
  const wireDelay = (net: number, edge: number): number => {
    const [{ ohms }] = wires[net];
    return ohms > 0 ? (ohms * Math.max(...loadOf(net, edge))) / Math.max(1, fanout[net]) ** 2 : 0;
  };
  return { loadOf, wireDelay };
}
