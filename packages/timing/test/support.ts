import { buildPolytope, DRAWS, RETURNS, UNLIMITED } from "@gridgate/bounds";
import { findName, InputError, parseCircuit } from "@gridgate/netlist";
import {
  addCurrents,
  buildDcSystem,
  buildGrid,
  buildRlcNetwork,
  buildTimeSystem,
  FixedSteps,
  fixedTimeScale,
  GridInTime,
  noiseAt,
  solveDc,
  terminalsOf,
  timeScaleFor,
} from "@gridgate/simulation";
import {
  combineLibraries,
  graphOfDesign,
  narrowStudy,
  readBench,
  readLibrary,
  readVerilog,
  startStudy,
} from "../src/index.ts";
import { quietRails, timeGraph } from "../src/sta.ts";
import { libertyText } from "./library.ts";

export const cornersOf = (...texts) =>
  combineLibraries(texts.map((text, index) => readLibrary({ text, file: `${index}.lib` })));
export const CORNERS = cornersOf(libertyText(1), libertyText(0.7), libertyText(1.3));
export const SURROUNDINGS = { slew: 20e-12, load: 4e-15 };

export const ideal = (swing) => () => ({ supply: 0, ground: 0, swing });

export function graphOf(text, placer = ideal(1), corners = CORNERS, surroundings = SURROUNDINGS) {
  const design = (/\bmodule\b/.test(text) ? readVerilog : readBench)({ text, file: "design" }, corners);
  return graphOfDesign(design, corners, surroundings, placer);
}

export const latest = (graph, { arrival }) => Math.max(...Array.from(graph.ends, (end) => arrival[end]));

/** The longest path with every supply lowered by `drop`. */
export function delayOf(graph, drop = 0) {
  const rails = quietRails(graph);
  rails.drop.fill(drop);
  return latest(graph, timeGraph(graph, rails));
}

export function refusal(work) {
  try {
    work();
  } catch (error) {
    if (error instanceof InputError) return error.diagnostics[0];
    throw error;
  }
  return undefined;
}

export function seeded(seed) {
  let state = seed;
  const next = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
  for (let round = 0; round < 4; round++) next();
  return next;
}

/** Gate `gN` takes its inputs from the last few nets. */
export function randomBench(random, gates) {
  const nets = ["a", "b", "c"];
  const lines = nets.map((net) => `INPUT(${net})`);
  for (let gate = 0; gate < gates; gate++) {
    const type = ["NOT", "NAND", "NOR", "AND", "XOR", "NAND", "BUFF"][Math.floor(7 * random())];
    const pick = () => nets.at(-1 - Math.floor(Math.min(5, nets.length) * random()));
    lines.push(`g${gate} = ${type}(${type === "NOT" || type === "BUFF" ? pick() : `${pick()}, ${pick()}`})`);
    nets.push(`g${gate}`);
  }
  return [...lines, ...nets.slice(-3).map((net) => `OUTPUT(${net})`)].join("\n");
}

/** A grid from cards separated by "; ". Tap k is the nodes `vk` and `gk`, or node 0 if there is no `gk`. */
export function gridOf(cards) {
  const grid = buildGrid(parseCircuit(`* deck\n${cards.split("; ").join("\n")}\n.end\n`));
  const node = (name) => Math.max(0, findName(grid.circuit.nodes, name));
  return { ...grid, tap: (k) => ({ supply: node(`v${k}`), ground: node(`g${k}`), swing: 1 }) };
}

/** All loads together may carry `total` amperes. */
export function budgetsOf({ loads }, total = Infinity, duty = 1) {
  const members = Int32Array.from(loads.peak.keys());
  return {
    peak: loads.peak,
    duty: new Float64Array(loads.count).fill(duty),
    side: loads.draws.map((draws, load) => draws * DRAWS + loads.returns[load] * RETURNS),
    groups: [{ members, max: { draw: total, return: total }, average: UNLIMITED, balanced: false }],
  };
}

const FINE = 64;

/** The noise by node at each breakpoint under the loads' currents at each, by fixed steps far finer than those. */
export function followed(grid, step, currents) {
  const system = buildTimeSystem(buildRlcNetwork(grid), fixedTimeScale(step / FINE));
  const loads = terminalsOf(system, grid.loads);
  const steps = new FixedSteps(system);
  return currents.map((now, index) => {
    for (let tick = 0; tick < FINE; tick++) {
      steps.step((rhs, share) => {
        addCurrents(rhs, loads, now, (tick + share) / FINE);
        if (index > 0) addCurrents(rhs, loads, currents[index - 1], 1 - (tick + share) / FINE);
      });
    }
    return Array.from(system.rowOf, (row) => noiseAt(steps.noise, row));
  });
}

/** Each node's extremes with every load free up to its peak. */
function boundsOf(grid, time) {
  const { count } = grid.circuit.nodes;
  const bounds = { rise: new Float64Array(count), fall: new Float64Array(count) };
  const dc = buildDcSystem(grid);
  for (const load of grid.loads.peak.keys()) {
    const alone = grid.loads.peak.map((peak, other) => (other === load ? 1.01 * peak : 0));
    const settled = solveDc(dc, (rhs) => addCurrents(rhs, terminalsOf(dc, grid.loads), alone, 1));
    const pulse = Array.from({ length: time?.steps ?? 0 }, (_, step) => alone.map((peak) => (step === 0 ? peak : 0)));
    for (const noise of time
      ? followed(grid, time.step, pulse)
      : [Array.from(dc.rowOf, (row) => noiseAt(settled, row))]) {
      for (const [node, volts] of noise.entries()) bounds[volts > 0 ? "rise" : "fall"][node] += Math.abs(volts);
    }
  }
  return bounds;
}

/** Brackets the whole design as one endpoint. */
export async function studyOf(graph, grid, budgets, { time, checkpoint = async () => Infinity, limit = 1e-8 } = {}) {
  const study = startStudy(graph, [{ ends: [...graph.ends], limit }]);
  const polytope = buildPolytope(budgets);
  const stopped = await narrowStudy(study, {
    polytope,
    loads: grid.loads,
    grid: time
      ? { ...time, grid: new GridInTime(buildRlcNetwork(grid), timeScaleFor(time.step), buildTimeSystem) }
      : buildDcSystem(grid),
    bounds: boundsOf(grid, time),
    checkpoint,
    tolerance: time ? 1e-13 : 1e-18,
    refinesAll: true,
  }).catch((error) => (error === "stop" ? true : Promise.reject(error)));
  return { ...study, polytope, stopped, lower: study.brackets.lower[0], upper: study.brackets.upper[0] };
}
