import { elementLocation, GROUND, InputError, namesOf } from "@gridgate/netlist";
import { WIRE } from "@gridgate/reliability";
import { METRICS } from "@gridgate/results";
import { FLOATING } from "@gridgate/simulation";
import { COLUMNS, emptyClaims, type Scope } from "../../claims/claims.ts";
import { nodeScope } from "../../claims/node-scope.ts";
import { subjectsOf } from "../../claims/subjects.ts";
import type { CheckConfig } from "../../config/config.ts";
import { rulesOf } from "../../config/limits.ts";
import { settingsOf } from "../../config/section.ts";
import type { Model } from "../../model/model.ts";
import { ELECTROMIGRATION } from "./section.ts";

/** The claims on the new grid's voltages, and last, one on the life of the whole grid, which lies at no node. */
export function lifetimeScope(model: Model, check: CheckConfig): Scope {
  const { circuit, netOf } = model.grid;
  const { resistors } = circuit;
  const wire = model.wires().kind.findIndex((kind, index) => kind === WIRE && netOf[resistors.a[index]] !== FLOATING);
  if (wire < 0) {
    throw new InputError({
      code: "nothing-to-check",
      message: "The grid has no wire with a path to a pad, so nothing can wear.",
      hint: 'A wire is a resistor between two places of one layer. See that "coordinates" fits the names of the nodes.',
      ...check.locate("limits", "lifetime"),
    });
  }
  const scope = nodeScope(model.grid, check);
  const life = scope.claims.count;
  const claims = emptyClaims(life + 1, true);
  for (const column of COLUMNS) claims[column]?.set(scope.claims[column] ?? []);
  claims.subject[life] = circuit.nodes.count;
  claims.node[life] = resistors.a[wire];
  claims.metric[life] = METRICS.indexOf("lifetime");
  claims.limit[life] = 1 / rulesOf(check.limits.lifetime)[0].max.value;

  const nowhere = Int32Array.of(GROUND);
  const place = { ...elementLocation(circuit, resistors, wire), ...check.locate("limits", "lifetime") };
  const whole = { names: namesOf(["grid"]), a: nowhere, b: nowhere, locate: () => place };
  return {
    ...scope,
    subjects: subjectsOf(circuit, whole),
    claims,
    confidence: settingsOf(check, ELECTROMIGRATION).confidence,
  };
}
