import { type Circuit, type Diagnostic, elementLocation, InputError, nameAt } from "@gridgate/netlist";
import { findCuts, noteOfCuts, opened } from "./cut-off.ts";
import { type InnerNodes, withInnerNodes } from "./inner-nodes.ts";
import { findIslands, type Islands } from "./islands.ts";
import { findLoads, type Loads } from "./loads.ts";
import { findNets, type Nets } from "./nets.ts";
import { findPotentials, type Potentials } from "./potentials.ts";
import { sourceRange, varyingSupplies } from "./sources.ts";
import { requirePower } from "./unpowered.ts";

/** A circuit understood as a power grid. */
export interface Grid extends Potentials, Nets, InnerNodes, Islands {
  readonly circuit: Circuit;
  readonly loads: Loads;
  readonly diagnostics: readonly Diagnostic[];
}

/** A source that more than doubles, and by more than this, is a supply ramping up and not ripple on a ground pad. */
const RIPPLE_VOLTS = 0.2;
const NOTICEABLE_RISE = 0.01;

/** Finds the nets, loads and islands. Throws an `InputError` for a short, or if there is no supply or no powered load. */
export function buildGrid(circuit: Circuit): Grid {
  requireSources(circuit);
  const rising = checkRisingSupplies(circuit);
  const joined = findPotentials(circuit);
  const cuts = findCuts(circuit, joined);
  const potentials = cuts.length > 0 ? findPotentials(opened(circuit, cuts)) : joined;
  const found = findNets(circuit, potentials);
  if (!found.nets.some((net) => net.pads > 0)) {
    throw new InputError({
      code: "no-supply",
      message: "No voltage source sets a voltage relative to node 0, so the grid has no pad.",
      hint: "Add a pad, such as `Vdd pad 0 1.0`.",
      ...elementLocation(circuit, circuit.voltageSources, 0),
    });
  }
  const nets = withInnerNodes(circuit, found);
  const { loads, diagnostics } = findLoads(circuit, nets);
  requirePower(circuit, nets, loads);
  const islands = findIslands(circuit, nets, loads);
  return {
    circuit,
    ...potentials,
    ...nets,
    ...islands,
    loads,
    diagnostics: [...rising, ...diagnostics, ...noteOfCuts(circuit, cuts), ...islands.diagnostics],
  };
}

/** The nets of a circuit that may still lack pads or loads. Throws an `InputError` for a short. */
export function netsOf(circuit: Circuit): Nets {
  return findNets(circuit, findPotentials(circuit));
}

function requireSources(circuit: Circuit): void {
  const { voltageSources, currentSources, resistors } = circuit;
  const end = resistors.count > 0 ? elementLocation(circuit, resistors, resistors.count - 1) : undefined;
  const place = end ?? { file: circuit.files[0].path };
  if (voltageSources.count === 0) {
    throw new InputError({
      code: "no-supply",
      message: `The netlist has no supply (V card)${currentSources.count === 0 ? " and no loads (I cards)" : ""}.`,
      hint: "If its writer stopped early, write it again. Otherwise add a pad, such as `Vdd pad 0 1.0`, or `pads:` in a config.",
      ...place,
    });
  }
  if (currentSources.count === 0) {
    throw new InputError({
      code: "no-loads",
      message: "The netlist has no loads (I cards), so there is nothing to check.",
      hint: "If its writer stopped early, write it again. Otherwise add loads, such as `I1 node 0 1mA`, or `loads:` in a config.",
      ...place,
    });
  }
}

/** Noise is measured from each supply's DC value, so a supply that runs above that hides as much drop. */
function checkRisingSupplies(circuit: Circuit): Diagnostic[] {
  const { voltageSources } = circuit;
  return varyingSupplies(circuit)
    .flatMap((index): Diagnostic[] => {
      const { min, max } = sourceRange(circuit, voltageSources, index);
      const nominal = voltageSources.value[index];
      const [nearest, farthest] = max >= -min ? [min, max] : [max, min];
      const rise = Math.abs(farthest - nominal);
      const name = nameAt(voltageSources.names, index);
      const advice = {
        hint: `Noise is measured from a settled supply. Make the source constant, or state its voltage: \`DC ${farthest}\`.`,
        ...elementLocation(circuit, voltageSources, index),
      };
      if (rise > Math.max(RIPPLE_VOLTS, Math.abs(nominal))) {
        const message = `${name} starts at ${nominal} V and then moves, so its nominal voltage is unclear.`;
        throw new InputError({ code: "supply-starts-at-zero", message, ...advice });
      }
      if (nominal === 0 || nominal !== nearest || rise <= NOTICEABLE_RISE * Math.abs(nominal)) return [];
      const message = `${name} rises to ${farthest} V, but noise is measured from its lowest value, ${nominal} V.`;
      return [{ severity: "warning", code: "supply-rises", message, ...advice }];
    })
    .slice(0, 1);
}
