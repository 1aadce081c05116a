import { Partition } from "@gridgate/netlist";
import type { Width } from "@gridgate/sparse";
import { lanesFor, passesPerSolve } from "../system/capacity.ts";
import { solveDc } from "../system/dc.ts";
import { isCoupled, uncoupled } from "../system/inductance.ts";
import { mostResistance, timeBuilderLike } from "../system/iterative.ts";
import { type Branches, FIXED } from "../system/network.ts";
import { solveError } from "../system/residuals.ts";
import type { RlcNetwork, TimeSystem } from "../system/system.ts";
import { addGross, terminalsOf } from "../system/terminals.ts";
import type { Cutsets } from "../time/cutsets.ts";
import type { GridInTime } from "../time/grid-in-time.ts";
import { type Capacitors, capacitorsOf } from "./capacitors.ts";

/** What `States` needs to know of a grid. */
export interface StateSpace {
  /** Solves take these in turn. */
  readonly systems: readonly TimeSystem[];
  readonly capacitors: Capacitors;
  /** By row: the first row that any element links it to. A source moves no other rows than those linked to its own. */
  readonly componentOf: Int32Array;
  readonly cutsets?: Cutsets;
  readonly reluctances: Branches;
}

/** The span of time over which a model's error is bounded. */
export interface Horizon {
  /** In seconds. */
  readonly step: number;
  /** May be infinite. */
  readonly steps: number;
  /** Bounds the sum over those steps of the norm of a freely decaying state that starts at 1. `steps` is always valid. */
  readonly memory: number;
}

/** What a thread needs to make reduced models. It is plain data. Only `gains` and the horizon bear on what is proved. */
export interface KrylovPlan extends StateSpace, Horizon {
  /** By system: bounds the peak norm (see `peakNormOf`) of the loads' voltages after a solve from a state of norm 1. */
  readonly gains: readonly number[];
  /** The error to aim for, in volts. */
  readonly error: number;
  /** The most solves that a model may take, and how many models are made together. */
  readonly order: number;
  readonly lanes: Width;
  /** Whether `nextPlan` has nothing better to offer. */
  readonly isLast: boolean;
}

/** What is known of models that did not reach the plan's error. */
export interface Shortfall {
  /** The least and greatest rates of their modes, per step. */
  readonly slowest: number;
  readonly fastest: number;
  /** Whether the cause was rounding or iteration, which a larger model cannot mend. */
  readonly isArithmetic: boolean;
}

/** In steps. The grid's first system, which estimates share, is shorter than either. */
const [MIDDLE_SCALE, LONG_SCALE] = [2, 12];
/** A time scale resolves the modes within this factor of it. The next one to be added is this factor further out. */
const REACH = 32;
const ROUNDING_SPREAD = 4;
const MAX_SYSTEMS = 10;
const MAX_SYSTEM_BYTES = 6e9;
const MAX_ORDER = 512;
/** A thread's models together store at most the first count of numbers. A single model may store up to the second. */
const [MAX_NUMBERS, MOST_NUMBERS] = [1.5e8, 5e8];

export function stateSpaceOf(grid: GridInTime, systems: readonly TimeSystem[]): StateSpace {
  const { network, system, cutsets, reluctances } = grid;
  const { size, conductances, capacitances } = network;
  const linked = new Partition(size);
  const link = ({ a, b, count }: Branches, placeOf: (row: number) => number): void => {
    for (let index = 0; index < count; index++) {
      if (a[index] !== FIXED && b[index] !== FIXED) linked.join(placeOf(a[index]), placeOf(b[index]));
    }
  };
  for (const branches of [conductances, capacitances]) link(branches, (row) => system.factor.position[row]);
  link(reluctances, (row) => row);
  return { systems, capacitors: capacitorsOf(network, system), componentOf: linked.roots(), cutsets, reluctances };
}

/** A first plan, which suits most grids. `peak` is by load. */
export function planKrylov(grid: GridInTime, peak: Float64Array, horizon: Horizon, error: number): KrylovPlan {
  const scales = [MIDDLE_SCALE, ...(horizon.steps > LONG_SCALE ? [LONG_SCALE] : [])];
  const systems = [...scales.flatMap((scale) => grid.at(scale * horizon.step) ?? []), grid.system];
  const gains = systems.map((system) => gainOf(grid.network, system, peak));
  return sized({ ...stateSpaceOf(grid, systems), ...horizon, gains, error }, peak.length, false);
}

/**
 * The plan to try after one whose models fell short. If rounding was the cause, it drops the systems that round far
 * worse than the rest. Otherwise it adds time scales for the modes that none resolved, or else allows larger models.
 */
export function nextPlan(grid: GridInTime, peak: Float64Array, plan: KrylovPlan, seen: Shortfall): KrylovPlan {
  const { systems, step, steps } = plan;
  const isSound = (_: unknown, index: number): boolean =>
    systems[index].rounding <= ROUNDING_SPREAD * (systems[0].rounding + Number.EPSILON);
  if (seen.isArithmetic && seen.fastest < MIDDLE_SCALE * REACH ** 2 && !systems.every(isSound)) {
    return sized({ ...plan, systems: systems.filter(isSound), gains: plan.gains.filter(isSound) }, peak.length, true);
  }
  const scales = systems.map(({ dynamics }) => dynamics.timeScale);
  const [shortest, longest] = [Math.min(...scales), Math.max(...scales)];
  const room = Math.min(MAX_SYSTEMS, MAX_SYSTEM_BYTES / systems[0].factor.heap.start) - systems.length;
  const more = [
    ...(seen.fastest * shortest > REACH * step ? [shortest / REACH] : []),
    ...(Math.min(steps, 1 / seen.slowest) * step > REACH * longest ? [longest * REACH] : []),
  ]
    .slice(0, Math.max(0, room))
    .flatMap((scale) => grid.at(scale) ?? []);
  const gains = [...plan.gains, ...more.map((system) => gainOf(grid.network, system, peak))];
  return sized({ ...plan, systems: [...systems, ...more], gains }, peak.length, more.length === 0);
}

/**
 * A plan on the time scales of another, whose error bounds the voltage across any one pair of rows, and not a sum over the
 * loads. Its models have `outputs` pairs, and its horizon must hold for
 * `grid`. With `arePairs`, some have no fixed end.
 */
export function planOutputs(grid: GridInTime, like: KrylovPlan, outputs: number, arePairs: boolean): KrylovPlan {
  const systems = like.systems.flatMap(({ dynamics }) => grid.at(dynamics.timeScale) ?? []);
  const gains = systems.map((system) => (arePairs ? 2 : 1) * rowGainOf(grid.network, system));
  const plan = sized({ ...like, ...stateSpaceOf(grid, systems), gains }, outputs, like.isLast);
  // There is no later plan, and two versions of a grid have twice the modes. So models may grow as far as memory allows.
  const room = Math.floor(MAX_NUMBERS / (plan.lanes * numbersPerSolve(plan, outputs)));
  return { ...plan, order: Math.max(plan.order, Math.min(MAX_ORDER / 2, room)), isLast: true };
}

function sized(plan: Omit<KrylovPlan, "order" | "lanes" | "isLast">, loads: number, isLast: boolean): KrylovPlan {
  const numbers = numbersPerSolve(plan, loads);
  const usual = 32 + 12 * plan.systems.length;
  const wanted = isLast ? Math.max(usual, Math.min(MAX_ORDER, Math.floor(MAX_NUMBERS / numbers))) : usual;
  const order = Math.min(wanted, Math.floor(MOST_NUMBERS / numbers));
  const fits = (lanes: Width): boolean => lanes <= lanesFor(plan.systems[0]) && lanes * order * numbers <= MAX_NUMBERS;
  return { ...plan, order, lanes: ([16, 4] as const).find(fits) ?? 1, isLast };
}

/** What a model keeps of each solve: a state, and a voltage for each load. */
export function numbersPerSolve({ capacitors, systems }: StateSpace, loads: number): number {
  return capacitors.rootFarads.length + 2 * systems[0].dynamics.inductors + loads;
}

/** A rough count of the operations that one model takes. */
export function modelWork(plan: KrylovPlan, loads: number): number {
  const [system] = plan.systems;
  const order = plan.order / 2;
  const solve = passesPerSolve(system) * (system.factor.entries + 8 * system.factor.size);
  return order * (solve + order * numbersPerSolve(plan, loads) + 25 * order * order);
}

/**
 * A solve from a state of norm 1 has `v' M v <= 1 / k`. With p for the loads' peaks at each row, its peak norm is then
 * at most `sqrt(p' inv(M) p / k)`. That needs an M-matrix, so coupled inductors are replaced by `uncoupled`.
 */
function gainOf(network: RlcNetwork, real: TimeSystem, peak: Float64Array): number {
  const { timeScale } = real.dynamics;
  const system = withoutCoupling(network, real);
  const amperes = new Float64Array(system.factor.size);
  addGross(amperes, terminalsOf(system, network.grid.loads), peak);
  const volts = solveDc(system, (rhs) => rhs.set(amperes));
  const error = solveError(system, volts);
  const power = volts.reduce((sum, value, row) => sum + (value + error) * amperes[row], 0);
  return Math.sqrt(((1 + 4 * system.rounding) * power) / timeScale);
}

/** As `gainOf`, for the voltage at any one row. In an M-matrix's inverse, a row's sum bounds its diagonal entry. */
function rowGainOf(network: RlcNetwork, real: TimeSystem): number {
  const system = withoutCoupling(network, real);
  const sums = solveDc(system, (rhs) => rhs.fill(1));
  const error = solveError(system, sums);
  const ohms = mostResistance(
    network,
    system,
    sums.map((sum) => (1 + 4 * system.rounding) * (sum + error)),
  );
  return Math.sqrt(ohms / real.dynamics.timeScale);
}

function withoutCoupling(network: RlcNetwork, real: TimeSystem): TimeSystem {
  const { inductance } = network;
  if (!isCoupled(inductance)) return real;
  return timeBuilderLike(real)({ ...network, inductance: uncoupled(inductance) }, real.dynamics.timeScale);
}
