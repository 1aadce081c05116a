// A check that no load can make fail would pass any limit, so it is refused before it runs.
import { elementLocation, InputError, nodeLocation } from "@gridgate/netlist";
import { RULES } from "@gridgate/results";
import { type Grid, heldNodes } from "@gridgate/simulation";
import type { CheckConfig } from "../config/config.ts";
import type { Model } from "../model/model.ts";
import type { Claims } from "./claims.ts";

const [FALLS, RISES] = [1, 2];
const wayOf = (sign: number): number => (sign > 0 ? RISES : FALLS);

/** `amperes` is each load's largest current, and `inTime` is whether inductors take part in the noise. */
export function requireExamined(
  { grid }: Model,
  check: CheckConfig,
  claims: Claims,
  amperes: Float64Array,
  inTime = false,
): void {
  const { circuit, loads, netOf } = grid;
  const first = amperes.findIndex((current, load) => current !== 0 && loads.from[load] !== loads.to[load]);
  // With no current at all, the analysis says which kind is missing.
  if (first < 0 || grid.islands.length > 0) return;

  const isHeld = heldNodes(grid, inTime ? "kept" : "shorted");
  const moves = new Uint8Array(grid.nets.length);
  for (let load = 0; load < loads.count; load++) {
    if (amperes[load] === 0) continue;
    if (!isHeld(loads.from[load])) moves[netOf[loads.from[load]]] |= wayOf(-amperes[load]);
    if (!isHeld(loads.to[load])) moves[netOf[loads.to[load]]] |= wayOf(amperes[load]);
  }
  const shorts = inTime || circuit.inductors.count === 0 ? "shorts" : "shorts and inductors";
  const atFirst = elementLocation(circuit, circuit.currentSources, first);
  if (!moves.some(Boolean)) {
    throw new InputError({
      code: "nothing-to-check",
      message: `Every load sits on a pad, with at most ${shorts} between them, so there is no noise to check.`,
      hint: "Give the wires their resistance; in OpenROAD, use set_layer_rc. Check that the pads are not on every node.",
      ...atFirst,
    });
  }
  if (!claims.metric.every((metric) => RULES[metric].net)) return;
  if (claims.node.every((node, claim) => isHeld(node) && isHeld(claims.reference[claim]))) {
    throw new InputError({
      code: "nothing-to-check",
      message: `Every node that a limit applies to sits on a pad, with at most ${shorts} between them.`,
      hint: 'Give the wires their resistance, or choose other "nodes" or limits.',
      ...nodeLocation(circuit, claims.node[0]),
    });
  }
  const { drop, bounce, collapse } = check.limits;
  if (inTime || !(drop || bounce || collapse) || !netsAreApart(grid)) return;
  const isPushed = (node: number, sign: number): boolean => !isHeld(node) && (moves[netOf[node]] & wayOf(sign)) !== 0;
  const { node, reference } = claims;
  if (claims.sign.some((sign, claim) => isPushed(node[claim], sign) || isPushed(reference[claim], -sign))) return;
  throw new InputError({
    code: "nothing-to-check",
    message: "No load moves any node in scope towards its limit: they are zero, on other nets, or the wrong way round.",
    hint: "A load's current flows from its first node to its second. Check the order, and that each limited net has loads.",
    ...atFirst,
  });
}

/** Whether, at DC, a load moves only the nets that it is on. */
function netsAreApart({ circuit: { voltageSources }, leaks, netOf }: Grid): boolean {
  const { a, b } = voltageSources;
  return (
    leaks.length === 0 && a.every((node, index) => node === 0 || b[index] === 0 || netOf[node] === netOf[b[index]])
  );
}
