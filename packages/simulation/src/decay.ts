import { Solver } from "@gridgate/sparse";
import { lanesFor, passesPerSolve } from "./capacity.ts";
import { solveDc } from "./dc.ts";
import { isCoupled, uncoupled } from "./inductance.ts";
import { timeBuilderLike, withDrift } from "./iterative.ts";
import { FIXED } from "./network.ts";
import { solveError } from "./residuals.ts";
import { Stepper } from "./simulator.ts";
import { type Dynamics, type RlcNetwork, STAGE, type System } from "./system.ts";
import { addGross, terminalsOf } from "./terminals.ts";

/**
 * A factor that turns the energy left in a response into a bound on all that the response can still add:
 *
 *     sum over later steps of sum over loads of peak * |voltage across the load|  <=  gain * sqrt(U),
 *
 * where U = v' C v + i' L i. It is infinite if the grid could not be shown to stop ringing. docs/method.md derives it.
 */
export function tailGain(network: RlcNetwork, dc: System, system: System, peak: Float64Array): number {
  const dynamics = system.dynamics as Dynamics;
  const henries = uncoupled(network.inductance).coils.value;
  const memory = dampedMemory(network, dc, dynamics, henries) ?? sweptMemory(network, system, dynamics);
  return memory * stepGain(network, system, peak);
}

/** The same factor for the next step alone. */
export function stepGain(network: RlcNetwork, system: System, peak: Float64Array): number {
  const dynamics = system.dynamics as Dynamics;
  const weight = (STAGE * dynamics.step) / dynamics.substeps;
  return Math.sqrt(2 / weight) * loadNorm(network, system, dynamics, peak);
}

/** `sqrt(p' inv(M) p)` for the peaks p at each row. M must be an M-matrix, so coupled coils give way to their bounds. */
function loadNorm(network: RlcNetwork, real: System, { step, substeps }: Dynamics, peak: Float64Array): number {
  const { inductance } = network;
  const build = timeBuilderLike(real);
  const system = isCoupled(inductance)
    ? build({ ...network, inductance: uncoupled(inductance) }, step, substeps)
    : real;
  const amperes = new Float64Array(system.factor.size);
  addGross(amperes, terminalsOf(system, network.grid.loads), peak);
  const volts = solveDc({ ...system, dynamics: undefined }, (rhs) => rhs.set(amperes));
  const error = solveError(system, volts);
  return Math.sqrt(volts.reduce((sum, value, row) => sum + (value + error) * amperes[row], 0));
}

/**
 * A bound on the sum over k >= 0 of the energy norm of k steps, for a grid in which each inductor has a terminal that
 * otherwise meets only resistors. Then U integrates to at most (tauC + 2 tauL) U(0), where tauC bounds the grid's RC
 * time constants and tauL its L/R ones.
 */
function dampedMemory(network: RlcNetwork, dc: System, dynamics: Dynamics, henries: Float64Array): number | undefined {
  const { size, conductances, capacitances, inductance, grid } = network;
  const { coils } = inductance;
  const siemens = new Float64Array(size);
  const reactive = new Int32Array(size);
  for (const end of ["a", "b"] as const) {
    for (let index = 0; index < conductances.count; index++) {
      if (conductances[end][index] !== FIXED) siemens[conductances[end][index]] += conductances.value[index];
    }
    for (const branches of [capacitances, coils]) {
      for (const row of branches[end].subarray(0, branches.count)) if (row !== FIXED) reactive[row]++;
    }
  }
  const seriesSiemens = (row: number): number => (row !== FIXED && reactive[row] === 1 ? siemens[row] : Infinity);
  let tauL = 0;
  for (let coil = 0; coil < coils.count; coil++) {
    tauL = Math.max(tauL, 2 * henries[coil] * Math.min(seriesSiemens(coils.a[coil]), seriesSiemens(coils.b[coil])));
  }
  if (tauL === Infinity) return undefined;

  const { capacitors } = grid.circuit;
  const seconds = solveDc(dc, (rhs) => {
    for (let index = 0; index < capacitors.count; index++) {
      const rows = [dc.rowOf[capacitors.a[index]], dc.rowOf[capacitors.b[index]]].filter((row) => row !== FIXED);
      for (const row of rows) rhs[row] += rows.length * capacitors.value[index];
    }
  });
  const theta = seconds.reduce((most, value) => Math.max(most, value), 0) + solveError(dc, seconds) + 2 * tauL;
  const { step, substeps } = dynamics;
  return Math.SQRT2 / -Math.expm1((-substeps / 2) * Math.log1p(step / substeps / (2 * theta)));
}

/** Sweeping stops at about this many multiplications. */
const MAX_SWEEP_WORK = 4e10;
/** What iteration may add in a step to a state of norm 1. */
const SWEEP_DRIFT = 1e-9;

/**
 * The same sum for any grid of uncoupled coils, by experiment: give each capacitor and inductor in turn unit energy,
 * and step until all that is left adds up to 1/4. Those states span every other, so m such steps halve any state's norm.
 */
function sweptMemory({ capacitances, inductance }: RlcNetwork, system: System, dynamics: Dynamics): number {
  if (isCoupled(inductance)) return Infinity;
  const { coils } = inductance;
  const states = capacitances.count + coils.count;
  const weight = (STAGE * dynamics.step) / dynamics.substeps;
  const lanes = lanesFor(system);
  const { factor } = withDrift(system, SWEEP_DRIFT);
  const allowed = 1 / (4 * Math.ceil(states / lanes));
  let stepsLeft = MAX_SWEEP_WORK / (4 * lanes * dynamics.substeps * passesPerSolve(system) * (factor.entries + 2000));
  let longest = 1;
  for (let first = 0; first < states && stepsLeft > 0; first += lanes) {
    const stepper = new Stepper(new Solver(factor), dynamics, lanes);
    for (let state = first; state < Math.min(states, first + lanes); state++) {
      const lane = state - first;
      if (state < coils.count) {
        stepper.current.data[state * lanes + lane] = 1 / Math.sqrt(coils.value[state]);
        continue;
      }
      const index = state - coils.count;
      for (const [row, sign] of [
        [capacitances.a[index], 1],
        [capacitances.b[index], -1],
      ]) {
        if (row === FIXED) continue;
        stepper.charge.data[factor.position[row] * lanes + lane] =
          (sign * Math.sqrt(capacitances.value[index])) / weight;
      }
    }
    let steps = 0;
    do stepper.advance(() => {});
    while (++steps < stepsLeft && energyLeft(stepper) > allowed);
    stepper.release();
    longest = Math.max(longest, steps);
    stepsLeft -= steps;
  }
  return stepsLeft > 0 ? 2 * longest : Infinity;
}

function energyLeft(stepper: Stepper): number {
  return stepper.energy().reduce((sum, energy, lane) => sum + (Math.sqrt(energy) + stepper.drift[lane]) ** 2, 0);
}
