import { type Elements, elementLocation, GROUND, InputError, nameAt, nodeLocation, Partition } from "@gridgate/netlist";
import type { Grid } from "../grid/grid.ts";
import { FLOATING } from "../grid/nets.ts";
import { buildNetwork, FIXED, type Network } from "../system/network.ts";
import { Walker } from "./walker.ts";

export interface WalkOptions {
  /** Walks go on until the interval reaches no further than this to either side. */
  readonly margin: number;
  /** The moment to look at, under the netlist's waveforms. Without it, the netlist's DC values apply. */
  readonly time?: number;
  /** The most steps of all walks together. */
  readonly steps?: number;
}

/** A statistical estimate of a node's voltage. It bounds nothing. */
export interface VoltageEstimate {
  readonly volts: number;
  /** The interval `volts` plus or minus `margin` holds the voltage with about the chance `confidence`. */
  readonly margin: number;
  readonly confidence: number;
  /** Zero for a node that a supply holds. */
  readonly walks: number;
  readonly steps: number;
  /** Whether the gains were too skewed, or all the same, so that the interval is less sure than it says. */
  readonly doubtful: boolean;
}

const CONFIDENCE = 0.99;
/** The normal quantile of that confidence. */
const DEVIATIONS = 2.5759;
const MAX_STEPS = 1e9;
const FIRST_WALKS = 2000;
const FEWEST_WALKS = 100;
/** Walks that all have the same gain may still have missed a rare load, so they go on up to this count. */
const MAX_EQUAL_WALKS = 500_000;
/** Cochran's rule, made stricter: a mean is near to normal once the count is this many times the squared skewness. */
const WALKS_PER_SKEW = 100;

/** Throws an `InputError` if walks cannot treat the node. The seed is fixed, so the estimate is repeatable. */
export function estimateVoltage(grid: Grid, node: number, options: WalkOptions): VoltageEstimate {
  const { time, steps = MAX_STEPS } = options;
  if (node !== GROUND && grid.netOf[node] === FLOATING) {
    throw new InputError({
      code: "floating-node",
      message: `${nameAt(grid.circuit.nodes, node)} has no DC path to a pad, so it has no voltage.`,
      hint: "Connect it, or probe another node.",
      ...nodeLocation(grid.circuit, node),
    });
  }
  const network = buildNetwork(grid, time === undefined ? "shorted" : "kept");
  const [row, nominal] = [network.rowOf[node], grid.nominal[node]];
  if (row === FIXED) return { volts: nominal, margin: 0, confidence: CONFIDENCE, walks: 0, steps: 0, doubtful: false };
  if (time !== undefined) requireRc(grid, network, row);

  const walker = new Walker(grid, network, time !== undefined);
  const gains = new Moments();
  // Looking at the interval seldom, and only ever asking for more walks, keeps the stopping rule from biasing it.
  for (let wanted = FIRST_WALKS; gains.count < wanted; ) {
    const gain = walker.walk(row, time ?? 0, steps);
    if (Number.isNaN(gain)) break;
    gains.add(gain);
    if (gains.count < wanted || (gains.margin === 0 && wanted >= MAX_EQUAL_WALKS)) continue;
    const needed = gains.isNormal ? wanted * (gains.margin / options.margin) ** 2 : 2 * wanted;
    if (needed > wanted) wanted = Math.ceil(1.1 * needed);
  }
  if (gains.count < FEWEST_WALKS) {
    throw new InputError({
      code: "walks-too-long",
      message: `Random walks from ${nameAt(grid.circuit.nodes, node)} take too long to reach a pad.`,
      hint: "Few pads, or tiny resistors among large ones, cause this. Solve the grid with gridgate check instead.",
      ...nodeLocation(grid.circuit, node),
    });
  }
  const { mean, margin, count: walks, isNormal } = gains;
  return { volts: nominal + mean, margin, confidence: CONFIDENCE, walks, steps: walker.steps, doubtful: !isNormal };
}

/** Refuses inductors and floating capacitors that a walk from the row can meet: those that resistors join it to. */
function requireRc({ circuit }: Grid, { size, rowOf, conductances }: Network, row: number): void {
  const joined = new Partition(size);
  for (let index = 0; index < conductances.count; index++) {
    const [a, b] = [conductances.a[index], conductances.b[index]];
    if (a !== FIXED && b !== FIXED) joined.join(a, b);
  }
  const isMet = (end: number): boolean => end !== FIXED && joined.find(end) === joined.find(row);
  const hint = "Leave out --at for the DC voltage, or use a transient check.";
  const refuse = (elements: Elements, what: string, isUnsupported: (a: number, b: number) => boolean): void => {
    for (let index = 0; index < elements.count; index++) {
      const [a, b] = [rowOf[elements.a[index]], rowOf[elements.b[index]]];
      if (a === b || elements.value[index] === 0 || !(isMet(a) || isMet(b)) || !isUnsupported(a, b)) continue;
      const message = `${nameAt(elements.names, index)} is ${what}, which random walks cannot follow in time.`;
      throw new InputError({ code: "not-rc", message, hint, ...elementLocation(circuit, elements, index) });
    }
  };
  if (circuit.tran?.uic || circuit.initial?.nodes.length) {
    const message = "Random walks start from the operating point, and cannot follow .ic or uic.";
    throw new InputError({ code: "not-rc", message, hint, file: circuit.files[0].path });
  }
  refuse(circuit.inductors, "an inductor", () => true);
  refuse(circuit.capacitors, "a capacitor between two moving nodes", (a, b) => a !== FIXED && b !== FIXED);
}

/** The running mean of a sample, with the sums of its squared and cubed deviations. */
class Moments {
  count = 0;
  mean = 0;
  private squares = 0;
  private cubes = 0;

  add(value: number): void {
    const step = (value - this.mean) / ++this.count;
    const growth = step * step * this.count * (this.count - 1);
    this.cubes += step * (growth * (this.count - 2) - 3 * this.squares);
    this.squares += growth;
    this.mean += step;
  }

  get margin(): number {
    return DEVIATIONS * Math.sqrt(this.squares / (this.count - 1) / this.count);
  }

  get isNormal(): boolean {
    return WALKS_PER_SKEW * (this.cubes / this.squares) ** 2 < this.squares;
  }
}
