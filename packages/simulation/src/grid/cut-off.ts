// A block whose via is missing may still be joined to the grid by its leakage resistor, and so take the wrong rail's
// voltage. A resistor's value cannot tell leakage from a thin wire, but the currents of the block's loads can.
import type { Circuit, Diagnostic, Elements } from "@gridgate/netlist";
import { elementLocation, GROUND, nameAt, Partition } from "@gridgate/netlist";
import { OPEN_OHMS } from "./pieces.ts";
import { GROUND_SHORT_OHMS, type Potentials, SAME_VOLTS, type Supplies, suppliesOf } from "./potentials.ts";
import { sourceRange } from "./sources.ts";

/** Real wires are seldom above the first value and never above the second, where peak currents count despite any decap. */
const RARE_WIRE_OHMS = 1e3;
const NO_WIRE_OHMS = 1e4;
/** A backwards load is no slip of the writer if the resistors around it would drop this share of the supply. */
const BACKWARDS_SHARE = 0.25;

/** A load's terminal looks right, has its current the wrong way, or is on the same wiring as the other terminal. */
const [SOUND, BACKWARDS, SHORTED] = [0, 1, 2];

/** The loads' terminals, two for each load, with the currents that they take out of the wiring. */
interface Ends {
  readonly node: Int32Array;
  readonly state: Uint8Array;
  readonly peak: Float64Array;
  readonly steady: Float64Array;
}

/**
 * The resistors that are all that joins some loaded wiring to the grid, and that are leakage. For each power of ten from
 * 10 ohm up, take the regions that smaller resistors do not join to a pad or to node 0. One is cut off if
 *
 * - a load leaves it and comes back to the same net, so that no voltage is across the load;
 * - its loads point the wrong way, and the resistors around it are large or could hardly carry them; or
 * - those resistors are large, and would take more than the whole supply to carry its loads.
 */
export function findCuts(circuit: Circuit, potentials: Potentials): number[] {
  const { nodes, resistors, inductors, voltageSources } = circuit;
  const { a, b, value } = resistors;
  const largest = value.reduce((most, ohms) => (ohms > most && ohms < OPEN_OHMS ? ohms : most), 0);
  const supplies = suppliesOf(circuit, potentials.nominal);
  if (largest < GROUND_SHORT_OHMS || supplies.highest === supplies.lowest) return [];
  const ends = endsOf(circuit, potentials, supplies);
  if (largest < RARE_WIRE_OHMS && !ends.state.some(Boolean)) return [];

  const regions = new Partition(nodes.count);
  for (const strong of [inductors, voltageSources]) {
    for (let index = 0; index < strong.count; index++) regions.join(strong.a[index], strong.b[index]);
  }
  const isLost = new Uint8Array(nodes.count);
  let weak: number[] = [];
  for (let index = 0; index < resistors.count; index++) {
    if (value[index] < GROUND_SHORT_OHMS) regions.join(a[index], b[index]);
    else if (value[index] < OPEN_OHMS) weak.push(index);
  }
  for (let level = GROUND_SHORT_OHMS; level <= largest; level *= 10) {
    for (const index of weak) if (value[index] < level) regions.join(a[index], b[index]);
    weak = weak.filter((index) => value[index] >= level && regions.find(a[index]) !== regions.find(b[index]));
    if (!weak.some((index) => value[index] < 10 * level)) continue;
    const isCut = judgeRegions(circuit, regions, weak, ends, level, supplies.highest - supplies.lowest);
    for (let node = 1; node < nodes.count; node++) isLost[node] |= isCut[regions.find(node)];
  }
  return isLost.includes(1)
    ? [...a.keys()].filter((index) => isLost[a[index]] !== isLost[b[index]] && value[index] < OPEN_OHMS)
    : [];
}

function endsOf(circuit: Circuit, { nominal, pieceOf }: Potentials, { highest, lowest }: Supplies): Ends {
  const sources = circuit.currentSources;
  const size = 2 * sources.count;
  const [node, state] = [new Int32Array(size), new Uint8Array(size)];
  const [peak, steady] = [new Float64Array(size), new Float64Array(size)];
  for (let load = 0, out = 0, back = 1; load < sources.count; load++, out += 2, back += 2) {
    const { min, max } = sourceRange(circuit, sources, load);
    const way = max >= -min ? 1 : -1;
    const [from, to] = way > 0 ? [sources.a[load], sources.b[load]] : [sources.b[load], sources.a[load]];
    const across = nominal[from] - nominal[to];
    if (Number.isNaN(across)) continue;
    node[out] = from;
    node[back] = to;
    peak[out] = Math.max(max, -min);
    peak[back] = -peak[out];
    steady[out] = way * sources.value[load];
    steady[back] = -steady[out];
    if (across > SAME_VOLTS) continue;
    if (across < -SAME_VOLTS) state[out] = state[back] = BACKWARDS;
    else if (from === GROUND) state[back] = highest > 0 ? SOUND : BACKWARDS;
    else if (to === GROUND) state[out] = lowest < 0 ? SOUND : BACKWARDS;
    else {
      // The end that should be on the other rail: the supply's if both are on ground, and the ground's otherwise.
      const lacksHigh = Math.abs(nominal[from]) < SAME_VOLTS ? highest > 0 : nominal[from] < 0;
      state[lacksHigh ? out : back] = pieceOf[from] === pieceOf[to] ? SHORTED : BACKWARDS;
    }
  }
  return { node, state, peak, steady };
}

/** Flags the roots of the regions that are cut off. `weak` are the resistors between regions, all of `level` or more. */
function judgeRegions(
  { nodes, resistors, currentSources }: Circuit,
  regions: Partition,
  weak: readonly number[],
  { node, state, peak, steady }: Ends,
  level: number,
  volts: number,
): Uint8Array {
  const [siemens, amperes, backwards] = [0, 1, 2].map(() => new Float64Array(nodes.count));
  for (const index of weak) {
    siemens[regions.find(resistors.a[index])] += 1 / resistors.value[index];
    siemens[regions.find(resistors.b[index])] += 1 / resistors.value[index];
  }
  const isCut = new Uint8Array(nodes.count);
  const { offsets } = currentSources.instances;
  for (let end = 0; end < node.length; end++) {
    const region = regions.find(node[end]);
    if (region === regions.find(node[end ^ 1])) continue;
    if (level >= RARE_WIRE_OHMS) amperes[region] += level >= NO_WIRE_OHMS ? peak[end] : steady[end];
    if (state[end] === SOUND) continue;
    backwards[region] += Math.abs(peak[end]);
    // OpenROAD writes every cell of a ground net backwards.
    const isCell = offsets[end >> 1] < offsets[(end >> 1) + 1];
    if (state[end] === SHORTED || (level >= RARE_WIRE_OHMS && !isCell)) isCut[region] = 1;
  }
  for (let region = 1; region < nodes.count; region++) {
    const carried = volts * siemens[region];
    if (Math.abs(amperes[region]) > carried || backwards[region] > BACKWARDS_SHARE * carried) isCut[region] = 1;
  }
  isCut[GROUND] = 0;
  return isCut;
}

/** The circuit with the cuts as opens. */
export function opened(circuit: Circuit, cuts: readonly number[]): Circuit {
  const resistors: Elements = { ...circuit.resistors, value: circuit.resistors.value.slice() };
  for (const index of cuts) resistors.value[index] = OPEN_OHMS;
  return { ...circuit, resistors };
}

export function noteOfCuts(circuit: Circuit, cuts: readonly number[]): Diagnostic[] {
  const { resistors } = circuit;
  return cuts.slice(0, 1).map((index) => ({
    severity: "note",
    code: "leakage-only",
    message: `${nameAt(resistors.names, index)}, of ${resistors.value[index]} ohm, is leakage: it cannot feed the loads behind it, so they are on an island.`,
    hint: "Look for a missing via or wire. If it is meant to be a wire, check its value, and the loads' size and direction.",
    ...elementLocation(circuit, resistors, index),
    ...(cuts.length > 1 && { count: cuts.length }),
  }));
}
