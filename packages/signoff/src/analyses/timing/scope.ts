import { matchPatterns } from "@gridgate/inputs";
import { type Diagnostic, GROUND, namesOf, quoted } from "@gridgate/netlist";
import { METRICS } from "@gridgate/results";
import {
  combineLibraries,
  type Graph,
  graphOfDesign,
  graphOfReport,
  readBench,
  readLibrary,
  readReport,
  readVerilog,
  requireNominalSwings,
} from "@gridgate/timing";
import { emptyClaims, type Scope } from "../../claims/claims.ts";
import { subjectsOf } from "../../claims/subjects.ts";
import type { CheckConfig } from "../../config/config.ts";
import { settingsOf } from "../../config/section.ts";
import type { Model } from "../../model/model.ts";
import { sourceOf } from "../../model/section-files.ts";
import { TIMING_SECTION } from "./section.ts";
import { Taps } from "./taps.ts";

/** A check's logic, placed on the grid. */
export interface Logic {
  readonly graph: Graph;
  readonly taps: Taps;
  readonly period: number;
  /** By endpoint, which is the check's part of that number: its name and its vertices. */
  readonly endpoints: readonly (readonly [name: string, ends: readonly number[]])[];
}

const read = new WeakMap<Model, { readonly check: CheckConfig; readonly logic: Logic }>();

/** The latest check's logic is kept, as its scope and its analysis both need it. */
export function logicOf(model: Model, check: CheckConfig): Logic {
  const known = read.get(model);
  if (known?.check === check) return known.logic;
  const { liberty, design, paths = "", taps: table, slew = 0, load = 0 } = settingsOf(check, TIMING_SECTION);
  const period = check.limits.delay?.value as number;
  const corners = combineLibraries(liberty.map((name) => readLibrary(sourceOf(model, name))));
  const taps = new Taps(model, table);
  const graph = taps.place((placer) => {
    if (design === undefined) {
      const cycle = { period, isSteady: check.window === undefined };
      return graphOfReport(readReport(sourceOf(model, paths), corners), corners, cycle, placer);
    }
    const reader = /\.bench(\.gz)?$/i.test(design) ? readBench : readVerilog;
    return graphOfDesign(reader(sourceOf(model, design), corners), corners, { slew, load }, placer);
  });
  requireNominalSwings(graph);
  const ends = new Map<string, number[]>();
  for (const end of graph.ends) {
    const vertices = ends.get(graph.pin[end]) ?? [];
    vertices.push(end);
    ends.set(graph.pin[end], vertices);
  }
  const logic = { graph, taps, period, endpoints: [...ends] };
  read.set(model, { check, logic });
  return logic;
}

/** A claim for each endpoint, which lies where its register, or the cell that drives it, meets the grid. */
export function timingScope(model: Model, check: CheckConfig): Scope {
  const { circuit } = model.grid;
  const { graph, taps, period, endpoints } = logicOf(model, check);
  const sites = endpoints.map(([, [end]]) => graph.sites[graph.site[end]]);
  const names = namesOf(endpoints.map(([name]) => name));
  const nodes = Int32Array.from(sites, ({ supply }) => supply);
  const locate = (part: number): { file: string; line: number } => ({ file: sites[part].file, line: sites[part].line });
  const parts = Array.isArray(check.nodes)
    ? matchPatterns(check.nodes, [names], "endpoint", check.locate("nodes"))
    : Int32Array.from(sites.keys());
  const claims = emptyClaims(parts.length, true);
  claims.metric.fill(METRICS.indexOf("delay"));
  claims.limit.fill(period);
  claims.sign.fill(-1);
  for (const [claim, part] of parts.entries()) {
    claims.subject[claim] = circuit.nodes.count + part;
    claims.node[claim] = sites[part].supply;
    claims.reference[claim] = sites[part].ground;
  }
  return {
    subjects: subjectsOf(circuit, { names, a: nodes, b: nodes, locate }),
    claims,
    stranded: new Int32Array(0),
    diagnostics: [...taps.diagnostics, ...graph.diagnostics, ...groundCaveats(model, graph)],
  };
}

function groundCaveats({ grid }: Model, { sites }: Graph): Diagnostic[] {
  const ideal = sites.filter(({ ground }) => ground === GROUND);
  if (ideal.length === 0) return [];
  const [{ name, file, line }] = ideal;
  return [
    {
      severity: grid.loads.returns.includes(1) ? "warning" : "note",
      code: "ideal-ground",
      message: `${quoted(name)} has no ground node, so its delay leaves out ground bounce.`,
      hint: "Check the ground net's netlist together with the supply's, and give each instance a node on both.",
      file,
      line,
      ...(ideal.length > 1 && { count: ideal.length }),
    },
  ];
}
