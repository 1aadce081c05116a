import { type Circuit, type Diagnostic, elementLocation, findName, nameAt, nodeLocation } from "@gridgate/netlist";
import type { ProposedChange } from "@gridgate/report";
import type { GridResult } from "@gridgate/results";
import type { Config, GridConfig, RunOptions } from "@gridgate/signoff";
import type { Grid } from "@gridgate/simulation";
import type { GridCheck } from "./check-grid.ts";
import { diagnose } from "./diagnose.ts";
import { openSources, type Sources } from "./edit/sources.ts";
import { findVariables } from "./find-variables.ts";
import { search } from "./search.ts";
import type { Sized } from "./sizing/size.ts";
import { type SizingVariables, usedSites } from "./sizing/variables.ts";

/** A change, with the index of its resistor or its decap's nodes, which locate it in the netlist. */
export type Planned = ProposedChange & ({ readonly resistor: number } | { readonly nodes: readonly [number, number] });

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

/** Searches for changes that make a grid pass. Grids that share a file share `decapNames`, keyed by a decap's nodes. */
export async function planFix(
  config: Config,
  gridConfig: GridConfig,
  first: GridCheck & { readonly grid: Grid },
  options: RunOptions,
  decapNames = new Map<string, string>(),
): Promise<Plan> {
  const { grid } = first;
  const { circuit } = grid;
  const sources = openSources(circuit, gridConfig.paths, config.base);
  const [variables, notes] = findVariables(grid, gridConfig, sources);
  const start = grid.islands.length > 0 ? { ...first, violations: new Map() } : first;
  const found = await search({ config, gridConfig, grid, first: start, variables }, options);
  return {
    config: gridConfig,
    circuit,
    sources,
    changes: changesOf(circuit, variables, found, decapNames),
    proved: found.check?.result.verdict === "pass",
    isStatistical: first.result.checks.some(({ confidence }) => confidence !== undefined),
    notes,
    explain: (result) => diagnose(gridConfig, variables, found, result),
  };
}

function changesOf(
  circuit: Circuit,
  variables: SizingVariables,
  { sizes, step }: Sized,
  decapNames: Map<string, string>,
): Planned[] {
  const { resistors, capacitors, nodes } = circuit;
  const { variableOf, metal, sites, widths, farads } = variables;
  const ranked: { change: Planned; use: number }[] = [];
  const add = (variable: number, change: Planned): void => {
    ranked.push({ change, use: change.cost * sizes[variable] * Math.max(1, step?.gainPerCost[variable] ?? 1) });
  };
  for (const [resistor, variable] of variableOf.entries()) {
    if (!(sizes[variable] > 1)) continue;
    const before = resistors.value[resistor];
    add(variable, {
      action: "widen",
      element: nameAt(resistors.names, resistor),
      from: nameAt(nodes, resistors.a[resistor]),
      to: nameAt(nodes, resistors.b[resistor]),
      before,
      after: before / sizes[variable],
      cost: metal[resistor] * (sizes[variable] - 1),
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
  for (const site of usedSites(variables, sizes)) {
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
      cost: variables.cost[widths + site] * growth,
      ...nodeLocation(circuit, sites.from[site]),
      nodes: [sites.from[site], sites.to[site]],
    });
  }
  return ranked.sort((a, b) => b.use - a.use).map(({ change }) => change);
}
