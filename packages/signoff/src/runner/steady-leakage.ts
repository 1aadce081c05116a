import { type Diagnostic, elementLocation, nameAt } from "@gridgate/netlist";
import { millivolts, RULES } from "@gridgate/results";
import type { Findings } from "../claims/findings.ts";
import type { Model } from "../model/model.ts";

/** A smaller shift is rounding. */
const LEAST_VOLTS = 1e-9;

/**
 * Noise is measured from the unloaded voltage, which resistors between the rails have already moved. Says so if some
 * claim is within its limit only because that shift is left out. The check then cannot pass.
 */
export function leakageDoubts({ grid, unloaded }: Model, { claims, upper }: Findings): Diagnostic[] {
  const { circuit, leaks, nominal } = grid;
  if (leaks.length === 0) return [];
  const { node, reference, sign, metric, limit } = claims;
  const shiftAt = (at: number): number => unloaded[at] - nominal[at];
  let worst = { claim: -1, shift: 0, excess: 0 };
  for (let claim = 0; claim < claims.count; claim++) {
    const shift = RULES[metric[claim]].net ? sign[claim] * (shiftAt(node[claim]) - shiftAt(reference[claim])) : 0;
    const excess = upper[claim] + shift - limit[claim];
    if (shift > LEAST_VOLTS && upper[claim] <= limit[claim] && excess > worst.excess) worst = { claim, shift, excess };
  }
  if (worst.claim < 0) return [];
  const { resistors } = circuit;
  const leak = leaks.reduce((least, index) => (resistors.value[index] < resistors.value[least] ? index : least));
  return [
    {
      severity: "warning",
      code: "leakage-decides",
      message:
        `${nameAt(circuit.nodes, node[worst.claim])} is proved within its limit only without the ${millivolts(worst.shift)} ` +
        `that it loses to resistors such as ${nameAt(resistors.names, leak)}, so the check cannot pass.`,
      hint: "Write the resistors between the rails as current sources to have them counted.",
      ...elementLocation(circuit, resistors, leak),
    },
  ];
}
