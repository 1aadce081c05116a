import { type Diagnostic, elementLocation, nameAt } from "@gridgate/netlist";
import type { Fate, Life, LifeProblem } from "@gridgate/reliability";
import { METRICS, measured, percent } from "@gridgate/results";
import type { Claims } from "../../claims/claims.ts";
import type { AnalysisInput } from "../../claims/findings.ts";

const LISTED_WIRES = 3;

/** What a life means, how it comes about, and which wires end it. */
export function lifeNotes(input: AnalysisInput, problem: LifeProblem, limits: Claims, life: Life): Diagnostic[] {
  const { check, model } = input;
  const { metal, mesh, share, wiring } = problem;
  const { resistors } = model.grid.circuit;
  const event = mesh ? "break a limit or lose a load" : metal.law === "black" ? "lose a wire" : "have a void";
  const law = metal.law === "black" ? "Black's law" : "Korhonen's model";
  const left = resistors.count - wiring.count;
  const ended = life.sampled?.fates.filter((fate) => fate.life < Infinity) ?? [];
  const sentences = [
    `The life is the time until ${percent(share)} of chips ${event}, by ${law}.`,
    mesh && life.firstFailure < Infinity && `As many have lost a wire after ${measured(life.firstFailure, "s")}.`,
    life.sampled && `${life.sampled.fates.length} chips were sampled.`,
    ended.length > 0 && endings(input, limits, ended),
    left > 0 && `Resistors that are no wires, such as vias, are taken not to wear (${left} of ${resistors.count}).`,
  ];
  const message = sentences.filter(Boolean).join(" ");
  const notes: Diagnostic[] = [{ severity: "note", code: "life-basis", message, ...check.locate("electromigration") }];
  if (life.lower * input.claims.limit[input.claims.count - 1] >= 1 || life.upper === 0) return notes;

  const culprits = ended.length > 0 ? mostOpened(ended) : shortestLived(problem, life);
  for (const [resistor, what] of culprits) {
    notes.push({
      severity: "note",
      code: "weak-wire",
      message: `${nameAt(resistors.names, resistor)} ${what}.`,
      ...elementLocation(model.grid.circuit, resistors, resistor),
    });
  }
  if (
    check.analysis === "vectorless-lifetime" &&
    mesh &&
    life.upper * input.claims.limit[input.claims.count - 1] >= 1
  ) {
    notes.push({
      severity: "note",
      code: "mesh-not-bounded",
      message:
        "No workload was found that ends the life too soon, but only the first failure is bounded over all workloads.",
      hint: "Widen the weak wires, or check the mesh life of a known workload with analysis: lifetime.",
      ...check.locate("electromigration", "failure"),
    });
  }
  return notes;
}

function endings({ model }: AnalysisInput, limits: Claims, ended: readonly Fate[]): string {
  const [[broken, count]] = tally(ended.map((fate) => fate.broken ?? -1));
  const cause =
    broken < 0
      ? "a load cut off"
      : `${METRICS[limits.metric[broken]]} at ${nameAt(model.grid.circuit.nodes, limits.node[broken])}`;
  const opens = ended.reduce((sum, fate) => sum + fate.opened.length, 0) / ended.length;
  return `Of the ${ended.length} followed to their end, after ${opens.toFixed(1)} opens on average, ${count} ended with ${cause}.`;
}

function mostOpened(ended: readonly Fate[]): [number, string][] {
  return tally(ended.flatMap((fate) => fate.opened))
    .slice(0, LISTED_WIRES)
    .map(([resistor, count]) => [resistor, `opened in ${count} of the ${ended.length} chips that failed`]);
}

function shortestLived({ wiring, metal }: LifeProblem, { medians }: Life): [number, string][] {
  const mortal = Int32Array.from(medians.keys()).filter((wire) => medians[wire] < Infinity);
  const what = metal.law === "black" ? "has a median life of" : "has its tree's first void, at a median of";
  return Array.from(mortal.sort((a, b) => medians[a] - medians[b] || a - b).subarray(0, LISTED_WIRES), (wire) => [
    wiring.resistor[wire],
    `${what} ${measured(medians[wire], "s")}`,
  ]);
}

/** Each value with how often it occurs, the commonest first. */
function tally(values: readonly number[]): [number, number][] {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || a[0] - b[0]);
}
