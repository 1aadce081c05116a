import { type Circuit, type CurrentSources, nameAt } from "@gridgate/netlist";
import { type Driver, METRICS, type Witness, type WitnessTiming } from "@gridgate/results";
import type { Grid } from "@gridgate/simulation";
import type { Model } from "../model/model.ts";
import { type Claims, gainOf, isBranch } from "./claims.ts";

const LISTED_DRIVERS = 5;

export function witnessFor(
  { grid, unloaded }: Model,
  claims: Claims,
  claim: number,
  value: number,
  circuit: Circuit,
  timing?: WitnessTiming,
): Witness {
  const [node, reference] = [claims.node[claim], claims.reference[claim]];
  const isCurrent = isBranch(claims, claim);
  return {
    metric: METRICS[claims.metric[claim]],
    subject: claims.subject[claim],
    ...(isCurrent && { gain: gainOf(claims, claim), onGround: grid.nets[grid.netOf[node]].kind === "ground" }),
    node,
    reference,
    sign: claims.sign[claim] as 1 | -1,
    unloaded: isCurrent ? 0 : unloaded[node] - unloaded[reference],
    value,
    ...(timing && { timing }),
    circuit,
    floating: grid.floating,
  };
}

/** The circuit as it was analysed: ground loads turned the right way, and loads on islands idle. */
export function analysedCircuit({ circuit, loads }: Grid): Circuit {
  const sources = circuit.currentSources;
  const [a, b, waveform] = [sources.a.slice(), sources.b.slice(), sources.waveform.slice()];
  const value = sources.value.slice();
  for (let load = 0; load < loads.count; load++) {
    if (loads.from[load] === loads.to[load]) {
      value[load] = 0;
      waveform[load] = -1;
    } else {
      a[load] = loads.orientation[load] > 0 ? loads.from[load] : loads.to[load];
      b[load] = loads.orientation[load] > 0 ? loads.to[load] : loads.from[load];
    }
  }
  return { ...circuit, currentSources: { ...sources, a, b, value, waveform } };
}

/** The circuit with constant supplies, no initial conditions, and the given load currents in place of the netlist's. */
export function drivenCircuit(
  grid: Grid,
  currents: Pick<CurrentSources, "value"> & Partial<Pick<CurrentSources, "waveform"> & Pick<Circuit, "waveforms">>,
): Circuit {
  const { circuit, loads } = grid;
  const sources = circuit.currentSources;
  const constant = (count: number): Int32Array => new Int32Array(count).fill(-1);
  const idle = (load: number): boolean => loads.from[load] === loads.to[load];
  const varies = circuit.voltageSources.waveform.some((waveform) => waveform >= 0);
  return {
    ...circuit,
    tran: undefined,
    initial: undefined,
    voltageSources: varies
      ? { ...circuit.voltageSources, waveform: constant(circuit.voltageSources.count) }
      : circuit.voltageSources,
    currentSources: {
      ...sources,
      a: loads.from.map((node, load) => (idle(load) ? sources.a[load] : node)),
      b: loads.to.map((node, load) => (idle(load) ? sources.b[load] : node)),
      value: currents.value.map((amperes, load) => (idle(load) ? 0 : amperes)),
      waveform: currents.waveform ?? constant(loads.count),
    },
    waveforms: currents.waveforms ?? circuit.waveforms,
  };
}

/** Credits each load's share of the noise to its smallest group, or to itself if it has none. */
export function driversOf({ grid, budgets }: Model, shares: Float64Array): Driver[] {
  const credited = new Uint8Array(shares.length);
  const drivers = budgets.groups
    .toSorted((a, b) => a.members.length - b.members.length)
    .map(({ name, members }): Driver => {
      let volts = 0;
      for (const load of members) {
        if (!credited[load]) volts += shares[load];
        credited[load] = 1;
      }
      return { kind: "group", name, volts };
    });
  const { names, instances } = grid.circuit.currentSources;
  let bar = 0;
  const keepLargest = (): void => {
    drivers.sort((a, b) => b.volts - a.volts).splice(LISTED_DRIVERS);
    if (drivers.length === LISTED_DRIVERS) bar = Math.max(0, drivers[LISTED_DRIVERS - 1].volts);
  };
  keepLargest();
  for (let load = 0; load < shares.length; load++) {
    if (credited[load] || shares[load] <= bar) continue;
    drivers.push({ kind: "load", name: nameAt(instances, load) || nameAt(names, load), volts: shares[load] });
    keepLargest();
  }
  return drivers.filter((driver) => driver.volts > 0);
}
