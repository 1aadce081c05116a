import { extentOf, type KeyPath, matchPatterns, nodeCoordinates } from "@gridgate/inputs";
import { type Diagnostic, elementLocation, GROUND, InputError, nameAt } from "@gridgate/netlist";
import type { Coordinates } from "@gridgate/results";
import type { FixSettings, GridConfig } from "@gridgate/signoff";
import { FLOATING, type Grid, type Terminals } from "@gridgate/simulation";
import type { Sources, Uneditable } from "./edit/sources.ts";
import type { Budget, SizingVariables } from "./sizing/variables.ts";
import { findMetal, findStripes, type Metal } from "./wires.ts";

const DEFAULT_WIDENING = 4;
/** What the whole decap budget is worth, as a share of the grid's metal. */
const DEFAULT_DECAP_COST = 0.01;
/** With `by: region` and no regions, the die is cut into this many tiles each way. */
const TILES = 8;

const UNEDITABLE: Record<Uneditable, readonly [cause: string, hint: string]> = {
  "shared-card": ["its card serves several instances of a subcircuit", "Flatten the netlist to let it be widened."],
  "absolute-include": ["its file is included by an absolute path", "Include the file by a relative path."],
  "unwritten-value": ["its card does not plainly state its value", "Write the value on the card, in plain ASCII."],
};

/** A grid with its `fix` section. */
interface Context {
  readonly grid: Grid;
  readonly config: GridConfig;
  readonly settings: FixSettings;
  readonly coordinates: Coordinates;
  readonly sources: Sources;
}

/** What a grid's `fix` section lets a fix change, with notes on the resistors whose cards cannot be edited. */
export function findVariables(grid: Grid, config: GridConfig, sources: Sources): [SizingVariables, Diagnostic[]] {
  const coordinates = nodeCoordinates(grid.circuit, config.coordinates);
  const context: Context = { grid, config, settings: config.fix ?? {}, coordinates, sources };
  const { metal: metalCap, decap, regions = [] } = context.settings;
  const metal = findMetal(grid, coordinates, config.layers);
  requirePlaces(context, metal);
  const { variableOf, cost, most, diagnostics } = widthVariables(context, metal);
  const widths = cost.length;
  const sites = decapSites(context);

  // A decap's size counts in even shares of the total, which is about where adding more starts to help less.
  const farads = decap ? decap.total / Math.max(1, sites.from.length) : 0;
  const budgets: Budget[] = [];
  const allow = (key: KeyPath, members: readonly number[], weight: (variable: number) => number): void => {
    budgets.push({ key, variable: Int32Array.from(members), weight: Float64Array.from(members, weight) });
  };
  if (metalCap) allow(["metal"], [...cost.keys()], (variable) => cost[variable] / metalCap);
  if (decap) {
    const decaps = Array.from(sites.from, (_, index) => widths + index);
    allow(["decap", "total"], decaps, () => farads / decap.total);
    for (const [index, { box, decap: room }] of regions.entries()) {
      const inside = decaps.filter((variable) => isInside(coordinates, box, sites.from[variable - widths]));
      if (room) allow(["regions", index, "decap"], inside, () => farads / room);
    }
    for (const _ of decaps) {
      cost.push(((decap.cost ?? DEFAULT_DECAP_COST) * farads) / decap.total);
      most.push(1 + (decap.each ?? Infinity) / farads);
    }
  }
  const variables: SizingVariables = {
    count: cost.length,
    widths,
    cost: Float64Array.from(cost),
    most: Float64Array.from(most),
    variableOf,
    metal: metal.share,
    sites,
    farads,
    budgets,
  };
  return [variables, diagnostics];
}

/** Whether the point midway between two nodes lies in a box, edges included. */
function isInside({ x, y }: Coordinates, [x0, y0, x1, y1]: readonly number[], a: number, b = a): boolean {
  const between = (value: number, one: number, other: number): boolean => (value - one) * (value - other) <= 0;
  return between((x[a] + x[b]) / 2, x0, x1) && between((y[a] + y[b]) / 2, y0, y1);
}

function requirePlaces({ config, settings, coordinates }: Context, { isWire }: Metal): void {
  const hint = '"coordinates" sets how names hold positions, and `gridgate inspect` shows their range.';
  if (settings.by && settings.by !== "wire" && !isWire.includes(1)) {
    const message = `Widening by ${settings.by} needs the wires' positions, and the nodes' names give none.`;
    throw new InputError({ code: "no-positions", message, hint, ...config.locate("fix", "by") });
  }
  for (const [index, { box }] of (settings.regions ?? []).entries()) {
    if (coordinates.x.some((_, node) => isInside(coordinates, box, node))) continue;
    const place = config.locate("fix", "regions", index, "box");
    throw new InputError({ code: "no-match", message: "The box holds no node.", hint, ...place });
  }
}

function widthVariables(
  context: Context,
  metal: Metal,
): { variableOf: Int32Array; cost: number[]; most: number[]; diagnostics: Diagnostic[] } {
  const { grid, config, settings, coordinates, sources } = context;
  const { resistors } = grid.circuit;
  const frozen = new Uint8Array(resistors.count);
  if (settings.freeze) {
    const matched = matchPatterns(settings.freeze, [resistors.names], "resistor", config.locate("fix", "freeze"));
    for (const resistor of matched) frozen[resistor] = 1;
  }
  const groupOf = grouping(context, metal);
  const variableOf = new Int32Array(resistors.count).fill(-1);
  const [cost, most]: number[][] = [[], []];
  const known = new Map<number | string, number>();
  const blocked = new Map<Uneditable, { first: number; count: number }>();
  for (let resistor = 0; resistor < resistors.count; resistor++) {
    if (metal.share[resistor] === 0 || frozen[resistor]) continue;
    const region = settings.regions?.findLast(
      ({ box, widen }) => widen && isInside(coordinates, box, resistors.a[resistor], resistors.b[resistor]),
    );
    const cap = region?.widen ?? settings.widen ?? DEFAULT_WIDENING;
    if (cap === 1 || settings.metal === 0) continue;
    const value = sources.writtenValue(resistor);
    if (typeof value === "string") {
      const { first, count } = blocked.get(value) ?? { first: resistor, count: 0 };
      blocked.set(value, { first, count: count + 1 });
      continue;
    }
    const group = groupOf?.(resistor);
    const variable = (group === undefined ? undefined : known.get(group)) ?? cost.length;
    if (group !== undefined) known.set(group, variable);
    variableOf[resistor] = variable;
    cost[variable] = (cost[variable] ?? 0) + metal.share[resistor];
    most[variable] = Math.min(most[variable] ?? Infinity, cap);
  }
  const diagnostics = [...blocked].map(
    ([reason, { first, count }]): Diagnostic => ({
      severity: "note",
      code: "fix-frozen",
      message: `${nameAt(resistors.names, first)} is treated as frozen, as ${UNEDITABLE[reason][0]}.`,
      hint: UNEDITABLE[reason][1],
      ...elementLocation(grid.circuit, resistors, first),
      ...(count > 1 && { count }),
    }),
  );
  return { variableOf, cost, most, diagnostics };
}

/** Gives resistors that must widen together the same key: those of a stripe, or of one net and layer in a region. */
function grouping(context: Context, { isWire }: Metal): ((resistor: number) => number | string) | undefined {
  const { grid, settings, coordinates } = context;
  if (settings.by === "stripe") {
    const stripes = findStripes(grid.circuit, coordinates, isWire);
    return (resistor) => stripes[resistor];
  }
  const extent = extentOf(coordinates);
  if (settings.by !== "region" || !extent) return undefined;
  const { x, y, layer } = coordinates;
  const tile = (at: number, low: number, high: number): number =>
    Math.min(TILES - 1, Math.floor((TILES * (at - low)) / (high - low)));
  return (resistor) => {
    const [a, b] = [grid.circuit.resistors.a[resistor], grid.circuit.resistors.b[resistor]];
    const region = settings.regions?.findLastIndex(({ box }) => isInside(coordinates, box, a, b)) ?? -1;
    const place =
      region >= 0
        ? region
        : [tile((x[a] + x[b]) / 2, extent.x0, extent.x1), tile((y[a] + y[b]) / 2, extent.y0, extent.y1)];
    return `${place} ${grid.netOf[a]} ${Math.min(layer[a], layer[b])} ${Math.max(layer[a], layer[b])}`;
  };
}

/** A decap goes across a load. At a listed node that has no load, it goes to node 0. */
function decapSites({ grid, config, settings, coordinates, sources }: Context): Terminals {
  const { decap, regions = [] } = settings;
  const { loads, circuit, netOf } = grid;
  const otherEnd = new Map<number, number>();
  for (let load = 0; decap && load < loads.count; load++) {
    const [from, to] = [loads.from[load], loads.to[load]];
    if (from !== to) otherEnd.set(from === GROUND ? to : from, from === GROUND ? GROUND : to);
  }
  const place = config.locate("fix", "decap", "nodes");
  const wanted = decap?.nodes ? matchPatterns(decap.nodes, [circuit.nodes], "node", place) : otherEnd.keys();
  const from = Int32Array.from(wanted).filter(
    (node) =>
      netOf[node] !== FLOATING &&
      !regions.some((region) => region.decap === 0 && isInside(coordinates, region.box, node)) &&
      sources.fileFor(node, otherEnd.get(node) ?? GROUND) !== undefined,
  );
  if (decap && from.length === 0) {
    throw new InputError({
      code: "no-decap-site",
      message: "There is no node at which a decap can be added.",
      hint: 'Under "nodes", list nodes that lie outside subcircuits and outside regions with "decap: 0".',
      ...place,
    });
  }
  return { from, to: from.map((node) => otherEnd.get(node) ?? GROUND) };
}
