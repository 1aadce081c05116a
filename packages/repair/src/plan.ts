import {
  type Circuit,
  type Diagnostic,
  elementLocation,
  findName,
  InputError,
  nameAt,
  nodeLocation,
} from "@gridgate/netlist";
import type { Remedy } from "@gridgate/report";
import type { GridResult } from "@gridgate/results";
import type { Config, GridConfig, RunOptions } from "@gridgate/signoff";
import type { Grid } from "@gridgate/simulation";
import { openSources, type Sources } from "./edit/sources.ts";
import { findMeans } from "./means.ts";
import { whatStopped } from "./obstacles.ts";
import { type Searched, search } from "./search.ts";
import { type Levers, usedSites } from "./sizing/levers.ts";
import { type Survey, surveyGrid } from "./survey.ts";

/** A remedy, with what it takes to write it. */
export type Planned = Remedy & ({ readonly resistor: number } | { readonly nodes: readonly [number, number] });

/** The changes found for one grid. */
export interface Plan {
  readonly config: GridConfig;
  readonly circuit: Circuit;
  readonly sources: Sources;
  /** The most useful first, by an estimate. */
  readonly changes: readonly Planned[];
  /** Whether the check passed on the changed circuit, in memory. */
  readonly proved: boolean;
  readonly isStatistical: boolean;
  readonly notes: readonly Diagnostic[];
  /** Why the grid has this result and not a pass. */
  explain(result: GridResult): Diagnostic[];
}

/** Checks a grid as it stands. Throws an `InputError` if it cannot be checked. */
export async function firstSurvey(config: Config, grid: GridConfig, options: RunOptions): Promise<Survey> {
  const survey = await surveyGrid(config, grid, options);
  const { diagnostics, checks } = survey.result;
  const [error, ...others] = [...diagnostics, ...checks.flatMap((check) => check.diagnostics)].filter(
    ({ severity }) => severity === "error",
  );
  if (survey.result.verdict === "error" && error) throw new InputError(error, ...others);
  return survey;
}

/** Searches for the changes that make a grid pass. `decapNames`, by their nodes, are shared by grids that may share a file. */
export async function planFix(
  config: Config,
  gridConfig: GridConfig,
  first: Survey & { readonly grid: Grid },
  options: RunOptions,
  decapNames = new Map<string, string>(),
): Promise<Plan> {
  const { grid } = first;
  const { circuit } = grid;
  const sources = openSources(circuit, gridConfig.paths, config.base);
  const { levers, diagnostics } = findMeans(grid, gridConfig, sources);
  const start = grid.islands.length > 0 ? { ...first, lessons: new Map() } : first;
  const found = await search({ config, gridConfig, grid, first: start, levers }, options);
  return {
    config: gridConfig,
    circuit,
    sources,
    changes: changesOf(circuit, levers, found, decapNames),
    proved: found.survey?.result.verdict === "pass",
    isStatistical: first.result.checks.some(({ confidence }) => confidence !== undefined),
    notes: diagnostics,
    explain: (result) => whatStopped(gridConfig, levers, found, result),
  };
}

function changesOf(
  circuit: Circuit,
  levers: Levers,
  { sizes, step }: Searched,
  decapNames: Map<string, string>,
): Planned[] {
  const { resistors, capacitors, nodes } = circuit;
  const { leverOf, metal, sites, widths, farads } = levers;
  const ranked: { change: Planned; use: number }[] = [];
  const add = (lever: number, change: Planned): void => {
    ranked.push({ change, use: change.cost * sizes[lever] * Math.max(1, step?.appeal[lever] ?? 1) });
  };
  for (const [resistor, lever] of leverOf.entries()) {
    if (!(sizes[lever] > 1)) continue;
    const before = resistors.value[resistor];
    add(lever, {
      action: "widen",
      element: nameAt(resistors.names, resistor),
      from: nameAt(nodes, resistors.a[resistor]),
      to: nameAt(nodes, resistors.b[resistor]),
      before,
      after: before / sizes[lever],
      cost: metal[resistor] * (sizes[lever] - 1),
      ...elementLocation(circuit, resistors, resistor),
      resistor,
    });
  }
  const taken = new Set(decapNames.values());
  let serial = 0;
  const freeName = (): string => {
    for (;;) {
      const name = `Cfix${++serial}`;
      if (!taken.has(name) && findName(capacitors.names, name) < 0) return name;
    }
  };
  for (const site of usedSites(levers, sizes)) {
    const growth = sizes[widths + site] - 1;
    const [from, to] = [sites.from[site], sites.to[site]].map((node) => nameAt(nodes, node));
    const element = decapNames.get(`${from} ${to}`) ?? freeName();
    decapNames.set(`${from} ${to}`, element);
    add(widths + site, {
      action: "decap",
      element,
      from,
      to,
      before: 0,
      after: Number((farads * growth).toPrecision(6)),
      cost: levers.cost[widths + site] * growth,
      ...nodeLocation(circuit, sites.from[site]),
      nodes: [sites.from[site], sites.to[site]],
    });
  }
  return ranked.sort((a, b) => b.use - a.use).map(({ change }) => change);
}
