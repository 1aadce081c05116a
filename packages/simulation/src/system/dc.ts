import { type Diagnostic, elementLocation, nameAt } from "@gridgate/netlist";
import type { Grid } from "../grid/grid.ts";
import { FLOATING } from "../grid/nets.ts";
import { shortError } from "../grid/shorts.ts";
import { type Injection, Simulator } from "./simulator.ts";
import type { System } from "./system.ts";
import { addCurrents, noiseAt, type Terminals, terminalsOf } from "./terminals.ts";

/** One DC solve, by row. */
export function solveDc(system: System, inject: Injection): Float64Array {
  const simulator = new Simulator(system, 1);
  simulator.solve(inject);
  const noise = simulator.noise.slice();
  simulator.release();
  return noise;
}

/** The noise by row when each load carries the given current. */
export function dcNoise(grid: Grid, system: System, currents: Float64Array): Float64Array {
  return solveDc(system, (rhs) => addCurrents(rhs, terminalsOf(system, grid.loads), currents, 1));
}

/** The loads' DC currents in the netlist. */
export function dcCurrents({ circuit, loads }: Grid): Float64Array {
  return circuit.currentSources.value.map((value, load) => value * loads.orientation[load]);
}

/** What the resistors between different voltages carry while every node is at its nominal one. */
export function leakCurrents({ circuit, leaks, nominal }: Grid): { pairs: Terminals; amperes: Float64Array } {
  const { a, b, value } = circuit.resistors;
  return {
    pairs: { from: Int32Array.from(leaks, (index) => a[index]), to: Int32Array.from(leaks, (index) => b[index]) },
    amperes: Float64Array.from(leaks, (index) => (nominal[a[index]] - nominal[b[index]]) / value[index]),
  };
}

/** Leakage that moves the unloaded voltage by the first share of the supply gets a warning. The second is a short. */
const NOTABLE_SHIFT = 1e-3;
const SHORT_SHIFT = 0.25;

export interface Unloaded {
  /** By node. */
  readonly volts: Float64Array;
  /** The currents in `Grid.leaks` that were solved for. */
  readonly currents: Float64Array;
  readonly diagnostics: readonly Diagnostic[];
}

/** Each node's voltage with every load off, which noise is measured from. `dc` is called only if the grid leaks. */
export function unloadedVoltages(grid: Grid, dc: () => System): Unloaded {
  const { circuit, nominal, netOf } = grid;
  const { resistors } = circuit;
  const leaks = Int32Array.from(grid.leaks);
  if (leaks.length === 0) return { volts: nominal, currents: new Float64Array(0), diagnostics: [] };

  const system = dc();
  const across = (index: number): number => nominal[resistors.a[index]] - nominal[resistors.b[index]];
  const { pairs, amperes: currents } = leakCurrents(grid);
  const shift = solveDc(system, (rhs) => addCurrents(rhs, terminalsOf(system, pairs), currents, 1));
  const volts = nominal.map((voltage, node) => voltage + noiseAt(shift, system.rowOf[node]));

  const moved = volts.reduce(
    (most, voltage, node) => (netOf[node] === FLOATING ? most : Math.max(most, Math.abs(voltage - nominal[node]))),
    0,
  );
  const worst =
    leaks[currents.reduce((best, amperes, leak) => (Math.abs(amperes) > Math.abs(currents[best]) ? leak : best), 0)];
  if (moved > SHORT_SHIFT * Math.abs(across(worst))) throw shortError(circuit, resistors, worst);
  if (moved <= NOTABLE_SHIFT * Math.abs(across(worst))) return { volts, currents, diagnostics: [] };
  const warning: Diagnostic = {
    severity: "warning",
    code: "leakage",
    message:
      `Resistors between different voltages, such as ${nameAt(resistors.names, worst)}, move the unloaded voltage by ` +
      `up to ${(1e3 * moved).toPrecision(3)} mV. Noise is measured from there, so it leaves this out.`,
    hint: "Write them as current sources to have them counted.",
    ...elementLocation(circuit, resistors, worst),
  };
  return { volts, currents, diagnostics: [warning] };
}
