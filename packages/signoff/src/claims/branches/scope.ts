import { type Diagnostic, type Elements, elementLocation, GROUND, InputError, nameAt } from "@gridgate/netlist";
import type { Metric, Parts, ResistorMetric, Subjects } from "@gridgate/results";
import { METRIC_RULES, METRICS, NOISE_METRICS } from "@gridgate/results";
import { FLOATING, type Grid, SHORT_OHMS } from "@gridgate/simulation";
import type { CheckConfig } from "../../config/config.ts";
import { limitedMetrics, rulesOf } from "../../config/limits.ts";
import { SIGNS } from "../../jobs/task.ts";
import type { Model } from "../../model/model.ts";
import { type Claims, COLUMNS, emptyClaims, type Scope } from "../claims.ts";
import { nodeScope } from "../node-scope.ts";
import { subjectsOf } from "../subjects.ts";
import { layerLimit, ruleByResistor } from "./limits.ts";
import { seriesLeaders } from "./series.ts";

/** One metric, by resistor. */
interface Demand {
  readonly metric: ResistorMetric;
  /** NaN where the resistor is out of scope. */
  readonly limit: Float64Array;
  /** What a current is divided by. */
  readonly area?: Float64Array;
}

/** The metrics that `gridScope` makes claims on. */
export const GRID_METRICS: readonly Metric[] = [...NOISE_METRICS, "current", "density"];

/** The claims on voltages, followed by those on the currents of resistors. */
export function gridScope(model: Model, check: CheckConfig): Scope {
  const { grid } = model;
  const scope = nodeScope(grid, check);
  const metrics = limitedMetrics(check.limits).filter(
    (metric): metric is ResistorMetric => METRIC_RULES[metric].subject === "resistor",
  );
  if (metrics.length === 0) return scope;

  const subjects = subjectsOf(grid.circuit, resistorParts(grid));
  const leaders = seriesLeaders(grid.circuit);
  const gaps: Gaps = { floating: new Set(), shorts: new Set(), widthless: new Set() };
  const demands = metrics.map((metric) => demandOf(model, check, metric, subjects, leaders, gaps));
  const claims = withBranches(model, scope.claims, demands, leaders);
  return { ...scope, subjects, claims, diagnostics: [...scope.diagnostics, ...gapNotes(grid, check, gaps)] };
}

export function resistorParts({ circuit }: Grid): Parts {
  const { names, a, b } = circuit.resistors;
  return {
    names,
    a,
    b,
    drawing: circuit.drawing,
    locate: (resistor) => elementLocation(circuit, circuit.resistors, resistor),
  };
}

function demandOf(
  model: Model,
  check: CheckConfig,
  metric: ResistorMetric,
  subjects: Subjects,
  leaders: Int32Array,
  gaps: Gaps,
): Demand {
  const { circuit, netOf, islands } = model.grid;
  const { a, b, value, count } = circuit.resistors;
  const wires = metric === "density" ? model.wires() : undefined;
  const rules = rulesOf(check.limits[metric]);
  const ruleOf = ruleByResistor(model, check, metric, subjects);
  const isLive = (node: number): boolean => node === GROUND || netOf[node] !== FLOATING;
  const limit = new Float64Array(count).fill(Number.NaN);
  for (let resistor = 0; resistor < count; resistor++) {
    if (ruleOf[resistor] < 0 || a[resistor] === b[resistor]) continue;
    const { max } = rules[ruleOf[resistor]];
    const leader = leaders[resistor];
    if (!isLive(a[leader]) || !isLive(b[leader])) gaps.floating.add(resistor);
    else if (value[leader] <= SHORT_OHMS) gaps.shorts.add(resistor);
    else if (wires && !(wires.area[resistor] > 0)) gaps.widthless.add(resistor);
    else limit[resistor] = max.value * (wires && max.relative ? layerLimit(wires, resistor, check) : 1);
  }
  // A rule that later ones override entirely is fine. One whose resistors all cannot be checked is an error.
  const isJudged = rules.map((_, rule) => !ruleOf.includes(rule));
  for (let resistor = 0; resistor < count; resistor++) if (limit[resistor] > 0) isJudged[ruleOf[resistor]] = true;
  const idle = count === 0 ? 0 : isJudged.indexOf(false);
  if (islands.length === 0 && idle >= 0) {
    throw new InputError({
      code: "nothing-to-check",
      message: `${rules.length > 1 ? "This rule of the" : "The"} ${metric} limit applies to no resistor.`,
      hint: wires
        ? "A density applies to wires: resistors between two places of one layer. Limit the current of the others."
        : "A short, and a resistor with no path to a pad, have no current that can be told.",
      ...check.locate("limits", metric, idle),
    });
  }
  return { metric, limit, area: wires?.area };
}

/** A current is taken from the voltage across the largest resistor in series with it. Each direction is a claim. */
function withBranches(
  { grid, unloaded }: Model,
  first: Claims,
  demands: readonly Demand[],
  leaders: Int32Array,
): Claims {
  const { nodes, resistors } = grid.circuit;
  let count = first.count;
  for (const { limit } of demands) for (const value of limit) if (value > 0) count += SIGNS.length;
  const claims = emptyClaims(count, true) as Required<Claims>;
  for (const column of COLUMNS) claims[column].set(first[column] ?? []);
  const metrics = demands.map(({ metric }) => METRICS.indexOf(metric));
  for (let resistor = 0, claim = first.count; resistor < resistors.count; resistor++) {
    const leader = leaders[resistor];
    const node = Math.max(resistors.a[leader], resistors.b[leader]);
    const reference = Math.min(resistors.a[leader], resistors.b[leader]);
    for (let index = 0; index < demands.length; index++) {
      const { limit, area } = demands[index];
      const gain = 1 / resistors.value[leader] / (area ? area[resistor] : 1);
      for (let side = 0; limit[resistor] > 0 && side < SIGNS.length; side++, claim++) {
        claims.subject[claim] = nodes.count + resistor;
        claims.node[claim] = node;
        claims.reference[claim] = reference;
        claims.sign[claim] = SIGNS[side];
        claims.metric[claim] = metrics[index];
        claims.limit[claim] = limit[resistor];
        claims.gain[claim] = gain;
        claims.offset[claim] = gain * SIGNS[side] * (unloaded[node] - unloaded[reference]);
      }
    }
  }
  return claims;
}

/** The resistors that a limit would apply to, but that cannot be checked. None is counted, and each kind is reported. */
type Gaps = Record<"floating" | "shorts" | "widthless", Set<number>>;

function gapNotes({ circuit }: Grid, check: CheckConfig, { floating, shorts, widthless }: Gaps): Diagnostic[] {
  const { resistors, voltageSources: sources } = circuit;
  const isVia = (index: number): boolean =>
    sources.value[index] === 0 && sources.a[index] !== GROUND && sources.b[index] !== GROUND;
  const vias = check.limits.current ? [...sources.value.keys()].filter(isVia) : [];
  const resistance = "Give them their resistance to have them checked.";
  const kinds: [Diagnostic["severity"], Elements, Iterable<number>, string, string][] = [
    ["warning", sources, vias, "0 V sources between two nodes", "Write them as resistors to have them checked."],
    ["warning", resistors, shorts, "resistors that are merged as shorts", resistance],
    ["warning", resistors, floating, "resistors with no DC path to a pad", "Connect them, or leave them out."],
    ["note", resistors, widthless, "vias and package resistors, for density", 'Limit their "current".'],
  ];
  return kinds.flatMap(([severity, elements, members, what, hint]): Diagnostic[] => {
    const all = [...members];
    if (all.length === 0) return [];
    const names = `${nameAt(elements.names, all[0])}${all.length > 1 ? ` and ${all.length - 1} more` : ""}`;
    const message = `Not checked: ${what} (${names}).`;
    return [{ severity, code: "branches-not-checked", message, hint, ...elementLocation(circuit, elements, all[0]) }];
  });
}
