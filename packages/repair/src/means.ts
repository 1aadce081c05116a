import { extentOf, matchPatterns, nodeCoordinates } from "@gridgate/inputs";
import { type Diagnostic, elementLocation, GROUND, InputError, nameAt } from "@gridgate/netlist";
import type { Coordinates } from "@gridgate/results";
import type { FixSettings, GridConfig } from "@gridgate/signoff";
import { FLOATING, type Grid, type Terminals } from "@gridgate/simulation";
import type { Obstacle, Sources } from "./edit/sources.ts";
import type { Allowance, Levers } from "./sizing/levers.ts";
import { findMetal, findStripes, type Metal } from "./wires.ts";

const DEFAULT_WIDENING = 4;
/** What the whole decap budget is worth, as a share of the grid's metal. */
const DEFAULT_DECAP_COST = 0.01;
/** With `by: region` and no regions, the die is cut into this many tiles each way. */
const TILES = 8;

const OBSTACLES: Record<Obstacle, readonly [cause: string, hint: string]> = {
  "shared-card": ["its card serves several instances of a subcircuit", "Flatten the netlist to let it be widened."],
  "absolute-include": ["its file is included by an absolute path", "Include the file by a relative path."],
  "unwritten-value": ["its card does not plainly state its value", "Write the value on the card, in plain ASCII."],
};

/** What a grid's `fix` section lets a fix change, and notes on what the files do not. */
export interface Means {
  readonly levers: Levers;
  readonly diagnostics: readonly Diagnostic[];
}

/** A grid with its `fix` section. */
interface Site {
  readonly grid: Grid;
  readonly config: GridConfig;
  readonly settings: FixSettings;
  readonly coordinates: Coordinates;
  readonly sources: Sources;
}

export function findMeans(grid: Grid, config: GridConfig, sources: Sources): Means {
  const coordinates = nodeCoordinates(grid.circuit, config.coordinates);
  const site: Site = { grid, config, settings: config.fix ?? {}, coordinates, sources };
  const { metal: metalCap, decap, regions = [] } = site.settings;
  const metal = findMetal(
    grid,
    coordinates,
    config.layers?.map(({ sheet, ...layer }) => ({ ...layer, sheetResistance: sheet })) ?? [],
  );
  requirePlaces(site, metal);
  const { leverOf, cost, most, diagnostics } = widthLevers(site, metal);
  const widths = cost.length;
  const sites = decapSites(site);

  // A unit of growth is an even share of the budget, which is about the scale on which a decap's effect wanes.
  const farads = decap ? decap.total / Math.max(1, sites.from.length) : 0;
  const allowances: Allowance[] = [];
  const allow = (key: Allowance["key"], levers: readonly number[], weight: (lever: number) => number): void => {
    allowances.push({ key, lever: Int32Array.from(levers), weight: Float64Array.from(levers, weight) });
  };
  if (metalCap) allow(["metal"], [...cost.keys()], (lever) => cost[lever] / metalCap);
  if (decap) {
    const levers = Array.from(sites.from, (_, index) => widths + index);
    allow(["decap", "total"], levers, () => farads / decap.total);
    for (const [index, { box, decap: room }] of regions.entries()) {
      const inside = levers.filter((lever) => isInside(coordinates, box, sites.from[lever - widths]));
      if (room) allow(["regions", index, "decap"], inside, () => farads / room);
    }
    for (const _ of levers) {
      cost.push(((decap.cost ?? DEFAULT_DECAP_COST) * farads) / decap.total);
      most.push(1 + (decap.each ?? Infinity) / farads);
    }
  }
  const levers: Levers = {
    count: cost.length,
    widths,
    cost: Float64Array.from(cost),
    most: Float64Array.from(most),
    leverOf,
    metal: metal.share,
    sites,
    farads,
    allowances,
  };
  return { levers, diagnostics };
}

/** Whether the point midway between two nodes lies in a box, edges included. */
function isInside({ x, y }: Coordinates, [x0, y0, x1, y1]: readonly number[], a: number, b = a): boolean {
  const between = (value: number, one: number, other: number): boolean => (value - one) * (value - other) <= 0;
  return between((x[a] + x[b]) / 2, x0, x1) && between((y[a] + y[b]) / 2, y0, y1);
}

function requirePlaces({ config, settings, coordinates }: Site, { isWire }: Metal): void {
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

function widthLevers(
  site: Site,
  metal: Metal,
): { leverOf: Int32Array; cost: number[]; most: number[]; diagnostics: Diagnostic[] } {
  const { grid, config, settings, coordinates, sources } = site;
  const { resistors } = grid.circuit;
  const frozen = new Uint8Array(resistors.count);
  if (settings.freeze) {
    const matched = matchPatterns(settings.freeze, [resistors.names], "resistor", config.locate("fix", "freeze"));
    for (const resistor of matched) frozen[resistor] = 1;
  }
  const groupOf = grouping(site, metal);
  const leverOf = new Int32Array(resistors.count).fill(-1);
  const [cost, most]: number[][] = [[], []];
  const known = new Map<number | string, number>();
  const blocked = new Map<Obstacle, { first: number; count: number }>();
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
    const lever = (group === undefined ? undefined : known.get(group)) ?? cost.length;
    if (group !== undefined) known.set(group, lever);
    leverOf[resistor] = lever;
    cost[lever] = (cost[lever] ?? 0) + metal.share[resistor];
    most[lever] = Math.min(most[lever] ?? Infinity, cap);
  }
  const diagnostics = [...blocked].map(
    ([obstacle, { first, count }]): Diagnostic => ({
      severity: "note",
      code: "fix-frozen",
      message: `${nameAt(resistors.names, first)} is treated as frozen, as ${OBSTACLES[obstacle][0]}.`,
      hint: OBSTACLES[obstacle][1],
      ...elementLocation(grid.circuit, resistors, first),
      ...(count > 1 && { count }),
    }),
  );
  return { leverOf, cost, most, diagnostics };
}

/** A key that the resistors which widen together share. In a region, those are the ones of one net and layer. */
function grouping(site: Site, { isWire }: Metal): ((resistor: number) => number | string) | undefined {
  const { grid, settings, coordinates } = site;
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
function decapSites({ grid, config, settings, coordinates, sources }: Site): Terminals {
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
      sources.homeOf(node, otherEnd.get(node) ?? GROUND) !== undefined,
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
