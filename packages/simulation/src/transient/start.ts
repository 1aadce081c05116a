import { GROUND, type Initial, InputError, nameAt } from "@gridgate/netlist";
import type { Grid } from "../grid/grid.ts";
import { FLOATING } from "../grid/nets.ts";
import { leakCurrents, solveDc, unloadedVoltages } from "../system/dc.ts";
import { buildIterativeSystem, sharpened } from "../system/iterative.ts";
import { addFlows, BranchList, buildNetwork, FIXED } from "../system/network.ts";
import { buildDcSystem, type System } from "../system/system.ts";
import { addCurrents, noiseAt, type Terminals, terminalsOf } from "../system/terminals.ts";
import { currentsAt, type Stimulus, stimulusOf, withConstants } from "./stimulus.ts";

/** What drives a transient: its currents, and any initial energy. */
export interface Excitation {
  readonly stimulus: Stimulus;
  /** Present if the grid starts with energy of its own. */
  readonly stored?: Stored;
}

export interface Stored extends Terminals {
  /** The charge of each capacitor, on its node `to`. */
  readonly coulombs: Float64Array;
  /** The current of each inductor that has a value. */
  readonly amperes: Float64Array;
}

/** A transient's noise is `noise`, which is constant, plus the response to the excitation. */
export interface Start extends Excitation {
  /** By row of the DC system: the solution for `currents`. */
  readonly noise: Float64Array;
  readonly currents: Float64Array;
}

/** The conductance that holds a node at its `.ic` voltage, and how closely two conditions on one row must agree. */
const HOLDING_SIEMENS = 1e9;
const SAME_VOLTS = 1e-6;

/**
 * How the netlist's transient begins, as in SPICE. By default that is the operating point. `.ic` holds nodes in it, and
 * lets them go at time 0. With `uic` there is no operating point: what has no initial condition starts from zero.
 */
export function startOf(grid: Grid, dc: System): Start {
  const { tran, initial } = grid.circuit;
  let stimulus = stimulusOf(grid);
  let currents = currentsAt(stimulus, 0);
  // Currents that are part of the start but not of the transient, or the other way round.
  const addToStart = (pairs: Terminals, amperes: Float64Array): void => {
    const joined = new Float64Array(currents.length + amperes.length);
    joined.set(currents);
    joined.set(amperes, currents.length);
    stimulus = withConstants(stimulus, pairs, new Float64Array(amperes.length));
    currents = joined;
  };
  if (tran?.uic) {
    const { pairs, amperes } = leakCurrents(grid);
    currents.fill(0);
    const opposed = amperes.map((leak) => -leak);
    addToStart(pairs, opposed);
  } else if (initial && initial.nodes.length > 0) {
    const { pairs, amperes } = holdingCurrents(grid, dc, initial.nodes, stimulus, currents);
    addToStart(pairs, amperes);
  }
  const noise = solveDc(dc, (rhs) => addCurrents(rhs, terminalsOf(dc, stimulus), currents, 1));
  const offset = stimulus.offset.map((amperes, pair) => amperes - currents[pair]);
  return { noise, currents, stimulus: { ...stimulus, offset }, ...(tran?.uic && { stored: storedIn(grid) }) };
}

/** The initial charges and currents, measured from a grid at its nominal voltages with no current anywhere. */
function storedIn({ circuit: { capacitors, inductors, initial, nodes }, nominal }: Grid): Stored {
  const filled = (count: number, given: readonly Initial[] = []): Float64Array => {
    const values = new Float64Array(count);
    for (const { index, value } of given) values[index] = value;
    return values;
  };
  const { a, b, value } = capacitors;
  const atNode = filled(nodes.count, initial?.nodes);
  const volts = value.map((_, index) => atNode[a[index]] - atNode[b[index]]);
  for (const given of initial?.capacitors ?? []) volts[given.index] = given.value;
  return {
    from: b,
    to: a,
    coulombs: volts.map(
      (across, index) => value[index] * (across - (nominal[a[index]] || 0) + (nominal[b[index]] || 0)),
    ),
    amperes: filled(inductors.count, initial?.inductors).filter((_, index) => inductors.value[index] > 0),
  };
}

/** The currents into the nodes that hold them at their voltages, beside the stimulus's own. */
function holdingCurrents(
  grid: Grid,
  dc: System,
  given: readonly Initial[],
  stimulus: Stimulus,
  currents: Float64Array,
): { pairs: Terminals; amperes: Float64Array } {
  const network = buildNetwork(grid, "shorted");
  const { rowOf, conductances } = network;
  const unloaded = unloadedVoltages(grid, () => dc).volts;
  const held = new Map([[FIXED, { node: GROUND, noise: 0 }]]);
  // A charge on a node that only capacitors reach moves no other.
  for (const { index: node, value, ...place } of given.filter(({ index }) => grid.netOf[index] !== FLOATING)) {
    const noise = value - unloaded[node];
    const other = held.get(rowOf[node]);
    if (!other) held.set(rowOf[node], { node, noise });
    else if (Math.abs(other.noise - noise) > SAME_VOLTS) throw cannotHold(grid, node, other.node, place);
  }
  held.delete(FIXED);
  const nodes = Int32Array.from(held.values(), ({ node }) => node);
  const pairs = { from: new Int32Array(nodes.length), to: nodes };

  const branches = new BranchList(conductances.count + nodes.length, rowOf);
  for (const column of ["a", "b", "value"] as const)
    branches[column].set(conductances[column].subarray(0, conductances.count));
  branches.count = conductances.count;
  for (const node of nodes) branches.add(node, GROUND, HOLDING_SIEMENS);
  const holding = { ...network, conductances: branches };
  const system = dc.factor.iteration ? sharpened(buildIterativeSystem(grid, holding)) : buildDcSystem(grid, holding);
  const rows = terminalsOf(system, stimulus);
  const wanted = Float64Array.from(held.values(), ({ noise }) => noise);
  const noise = solveDc(system, (rhs) => {
    addCurrents(rhs, rows, currents, 1);
    addCurrents(rhs, terminalsOf(system, pairs), wanted, HOLDING_SIEMENS);
  });

  const { position } = system.factor;
  const entering = new Float64Array(network.size);
  const byRow = Float64Array.from(position, (row) => noise[row]);
  addFlows(entering, position, conductances, 1, byRow);
  addCurrents(entering, rows, currents, -1);
  return { pairs, amperes: Float64Array.from(nodes, (node) => noiseAt(entering, system.rowOf[node])) };
}

function cannotHold(
  { circuit }: Grid,
  node: number,
  other: number,
  place: Omit<Initial, "index" | "value">,
): InputError {
  const holder = other === GROUND ? "a supply" : `the .ic of ${nameAt(circuit.nodes, other)}`;
  return new InputError({
    code: "conflicting-initial-conditions",
    message: `.ic cannot hold ${nameAt(circuit.nodes, node)} at this voltage: at DC no resistance lies between it and ${holder}.`,
    hint: 'Remove this condition, or add "uic" to the .tran card to start with no operating point.',
    ...place,
  });
}
