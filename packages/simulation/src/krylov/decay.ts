// Bounds on how fast a grid's stored energy, `U = v' C v + i' L i`, decays with no input. docs/method.md derives them.
import { Vectors } from "@gridgate/sparse";
import { lanesFor, passesPerSolve } from "../system/capacity.ts";
import { solveDc } from "../system/dc.ts";
import { uncoupled } from "../system/inductance.ts";
import { FIXED } from "../system/network.ts";
import { solveError } from "../system/residuals.ts";
import type { Pause } from "../system/simulator.ts";
import type { RlcNetwork, System } from "../system/system.ts";
import { peelLeaves } from "../time/forest.ts";
import type { GridInTime } from "../time/grid-in-time.ts";
import { stateSpaceOf } from "./plan.ts";
import { States } from "./states.ts";

/**
 * `Horizon.memory` for unlimited time. It is infinite if the grid could not be shown to stop ringing.
 *
 * If U integrates to at most `T U(0)` from any state, then `T U` plus that integral decays at the rate `1 / 2T` or
 * faster, so U stays under `2 exp(-t / 2T) U(0)`.
 */
export async function memoryOf(grid: GridInTime, dc: System, step: number, pause: Pause): Promise<number> {
  const seconds = dampingTime(grid.network, dc) ?? (await measuredTime(grid, step, pause));
  return Math.SQRT2 / -Math.expm1(-step / (4 * seconds));
}

/**
 * T in closed form, if no inductor lies on a loop of inductors and capacitors, so that resistors carry all its current.
 * Then `T = tC + 2 tL`, where tC bounds the RC time constants and `i' L i <= tL v' G v`.
 */
function dampingTime(network: RlcNetwork, dc: System): number | undefined {
  const inductive = inductiveTime(network);
  if (inductive === undefined) return undefined;
  const { capacitors } = network.grid.circuit;
  const seconds = solveDc(dc, (rhs) => {
    for (let index = 0; index < capacitors.count; index++) {
      const rows = [dc.rowOf[capacitors.a[index]], dc.rowOf[capacitors.b[index]]].filter((row) => row !== FIXED);
      for (const row of rows) rhs[row] += rows.length * capacitors.value[index];
    }
  });
  return seconds.reduce((most, value) => Math.max(most, value), 0) + solveError(dc, seconds) + 2 * inductive;
}

/**
 * tL, if the inductors are branches of a forest. Each carries the current of the resistors in the subtree below it, so
 * its square is at most their conductance times their power. A resistor's power counts once for each inductor above it.
 */
function inductiveTime({ size, conductances, capacitances, inductance }: RlcNetwork): number | undefined {
  const { coils } = uncoupled(inductance);
  const count = coils.count + capacitances.count;
  const [a, b] = (["a", "b"] as const).map((end) => {
    const rows = new Int32Array(count);
    rows.set(coils[end]);
    rows.set(capacitances[end].subarray(0, capacitances.count), coils.count);
    return rows;
  });
  const { rows, branches } = peelLeaves(size, { a, b, count });
  if (branches.filter((branch) => branch < coils.count).length < coils.count) return undefined;

  const siemens = new Float64Array(size);
  for (const ends of [conductances.a, conductances.b]) {
    for (let index = 0; index < conductances.count; index++) {
      if (ends[index] !== FIXED) siemens[ends[index]] += conductances.value[index];
    }
  }
  const parents = rows.map((row, rank) => a[branches[rank]] + b[branches[rank]] - row);
  for (const [rank, parent] of parents.entries()) if (parent !== FIXED) siemens[parent] += siemens[rows[rank]];
  const seconds = new Float64Array(size);
  for (let rank = rows.length - 1; rank >= 0; rank--) {
    const own = branches[rank] < coils.count ? coils.value[branches[rank]] * siemens[rows[rank]] : 0;
    seconds[rows[rank]] = own + (parents[rank] === FIXED ? 0 : seconds[parents[rank]]);
  }
  return 2 * seconds.reduce((most, value) => Math.max(most, value), 0);
}

/** The time scales to measure on, as powers of 8 steps, and the operations to spend. */
const POWERS = [0, 2, -2, 4, 1, -1, 3, -3, 5, 6, -4];
const MAX_WORK = 4e10;
const LEAST_SOLVE_WORK = 2e4;

/**
 * T for any grid, by computation. With B for a solve on the time scale k, the integral of U from a state x is
 * `2 k U(B x)` plus that from `2 B x - x`. This is applied repeatedly to the unit state of each capacitor and inductor,
 * which span all states, until the remainders total half a unit of energy. That at most doubles T.
 */
async function measuredTime(grid: GridInTime, step: number, pause: Pause): Promise<number> {
  const { system, network } = grid;
  const { capacitances, inductance } = network;
  const count = capacitances.count + inductance.coils.count;
  const work = passesPerSolve(system) * system.factor.entries + 40 * count + LEAST_SOLVE_WORK;
  let solvesLeft = MAX_WORK / work;
  if (solvesLeft < 8 * POWERS.length * count) return Infinity;
  const systems = POWERS.flatMap((power) => grid.at(step * 8 ** power) ?? []).filter(({ rounding }) => rounding < 1e-8);
  const lanes = lanesFor(system);
  const none = new Int32Array(0);
  if (systems.length === 0) return Infinity;
  const vectors = Vectors.take();
  const states = new States(stateSpaceOf(grid, systems), { from: none, to: none }, lanes, vectors);
  const normOf = (state: Float64Array): number => vectors.normOf(state, states.weighted);
  states.aimAt(1e-9);
  let seconds = 0;
  try {
    for (let first = 0; first < count; first += lanes) {
      vectors.used = 0;
      let open = Array.from({ length: Math.min(lanes, count - first) }, (_, lane) => {
        const state = states.unit(first + lane, inductance.inverse);
        return { state, norm: normOf(state), error: 0 };
      });
      const { used } = vectors;
      for (let turn = 0; open.length > 0; turn++) {
        await pause();
        solvesLeft -= open.length;
        if (solvesLeft < 0) return Infinity;
        const index = turn % systems.length;
        const starts = open.map(({ state }) => state);
        for (const [lane, { state, error }] of states.step(index, starts).entries()) {
          const own = open[lane];
          const missed = own.error + error * own.norm;
          seconds += 2 * systems[index].dynamics.timeScale * (normOf(state) + missed) ** 2;
          own.error += 2 * error * own.norm;
          for (let at = 0; at < state.length; at++) own.state[at] = 2 * state[at] - own.state[at];
          own.norm = normOf(own.state);
        }
        vectors.used = used;
        open = open.filter(({ norm, error }) => !(2 * count * (norm + error) ** 2 <= 1));
      }
    }
  } finally {
    states.release();
    vectors.release();
  }
  return 2 * seconds;
}
