import { type Diagnostic, GROUND, InputError } from "@gridgate/netlist";
import { FLOATING, type Grid, type Net } from "@gridgate/simulation";
import type { CheckConfig } from "./config/config.ts";
import { millivolts, resolveAmount } from "./config/quantities.ts";
import { indicesOf, matchPatterns } from "./patterns.ts";
import type { Metric } from "./result.ts";
import { METRICS } from "./verdict.ts";

/**
 * What a check must prove: for each claim, that `sign * (noise at node - noise at reference)` stays within `limit`.
 * A node's claims are adjacent. It has one for each metric, except that `collapse` has one for each distinct load.
 */
export interface Claims {
  readonly count: number;
  readonly node: Int32Array;
  readonly reference: Int32Array;
  readonly sign: Int8Array;
  /** An index into `METRICS`. */
  readonly metric: Uint8Array;
  readonly limit: Float64Array;
}

export interface Scope {
  readonly claims: Claims;
  /** The nodes in scope that lie on a loaded island. */
  readonly stranded: Int32Array;
  readonly diagnostics: readonly Diagnostic[];
}

/** The way a metric moves a node of a positive supply or of a ground net. */
const METRIC_RULES: Record<Metric, { readonly kind: Net["kind"]; readonly sign: 1 | -1 }> = {
  drop: { kind: "supply", sign: -1 },
  overshoot: { kind: "supply", sign: 1 },
  bounce: { kind: "ground", sign: 1 },
  undershoot: { kind: "ground", sign: -1 },
  collapse: { kind: "supply", sign: -1 },
};
const COLLAPSE = METRICS.indexOf("collapse");

/** With `nodes: { riskiest }` this is every load's claims, of which the analysis picks. */
export function findScope(grid: Grid, check: CheckConfig): Scope {
  const { netOf, pieceOf, nets } = grid;
  const nodes = nodesInScope(grid, check);
  const limits = nets.map((net) => METRICS.map((metric) => limitOn(grid, net, metric, check)));
  const returnsOf = check.limits.collapse ? findReturns(grid) : new Map<number, Set<number>>();
  const forEachClaim = (visit: (node: number, metric: number, reference: number) => void): void => {
    for (const node of nodes) {
      if (netOf[node] === FLOATING) continue;
      const applied = limits[netOf[node]];
      for (let metric = 0; metric < COLLAPSE; metric++) if (applied[metric] !== undefined) visit(node, metric, GROUND);
      if (applied[COLLAPSE] !== undefined)
        for (const reference of returnsOf.get(node) ?? []) visit(node, COLLAPSE, reference);
    }
  };
  let count = 0;
  forEachClaim(() => count++);
  const claims = emptyClaims(count);
  const signs = nets.map((net) => METRICS.map((metric) => METRIC_RULES[metric].sign * (net.volts < 0 ? -1 : 1)));
  let claim = 0;
  forEachClaim((node, metric, reference) => {
    claims.node[claim] = node;
    claims.reference[claim] = reference;
    claims.metric[claim] = metric;
    claims.sign[claim] = signs[netOf[node]][metric];
    claims.limit[claim++] = limits[netOf[node]][metric] as number;
  });

  const stranded = nodes.filter((node) => netOf[node] === FLOATING && grid.stranded.has(pieceOf[node]));
  if (count === 0 && grid.islands.length === 0) {
    throw new InputError({
      code: "nothing-to-check",
      message: "No limit applies to any node in scope.",
      hint: "drop, overshoot and collapse apply to supply nets; bounce and undershoot to ground nets.",
      ...check.locate("limits"),
    });
  }
  return { claims, stranded, diagnostics: scopeWarnings(grid, check, nodes, limits, returnsOf) };
}

export function selectClaims(claims: Claims, keep: (claim: number) => boolean): Claims {
  const kept = Int32Array.from(claims.node.keys()).filter(keep);
  const selected = emptyClaims(kept.length);
  for (const column of ["node", "reference", "sign", "metric", "limit"] as const) {
    for (let index = 0; index < kept.length; index++) selected[column][index] = claims[column][kept[index]];
  }
  return selected;
}

function emptyClaims(count: number): Claims {
  return {
    count,
    node: new Int32Array(count),
    reference: new Int32Array(count),
    sign: new Int8Array(count),
    metric: new Uint8Array(count),
    limit: new Float64Array(count),
  };
}

function nodesInScope({ circuit }: Grid, { nodes, locate }: CheckConfig): Int32Array {
  if (Array.isArray(nodes)) {
    return matchPatterns(nodes, [circuit.nodes], "node", locate("nodes")).filter((node) => node !== GROUND);
  }
  const inScope = new Uint8Array(circuit.nodes.count).fill(nodes === "all" ? 1 : 0);
  const { a, b, count } = circuit.currentSources;
  for (let load = 0; load < count; load++) inScope[a[load]] = inScope[b[load]] = 1;
  inScope[GROUND] = 0;
  return indicesOf(inScope);
}

/** What a percentage is of: the net's own supply or, for a ground net, the grid's lowest. Infinite if there is none. */
export function supplyOf({ nets }: Grid, net: Net | undefined): number {
  if (net?.kind === "supply") return Math.abs(net.volts);
  return nets.reduce(
    (lowest, { kind, volts }) => (kind === "supply" ? Math.min(lowest, Math.abs(volts)) : lowest),
    Infinity,
  );
}

function limitOn(grid: Grid, net: Net, metric: Metric, check: CheckConfig): number | undefined {
  const amount = check.limits[metric];
  if (!amount || METRIC_RULES[metric].kind !== net.kind) return undefined;
  const limit = resolveAmount(amount, supplyOf(grid, net));
  if (Number.isFinite(limit)) return limit;
  throw new InputError({
    code: "percentage-without-supply",
    message: `The ${metric} limit is a percentage, but the grid has no supply net to take it of.`,
    hint: "Give the limit in volts, such as 50mV, or check the supply net's netlist together with this one.",
    ...check.locate("limits", metric),
  });
}

/** For each supply node, the ground nodes, or node 0, on the other side of its loads. */
function findReturns({ loads, nets, netOf }: Grid): Map<number, Set<number>> {
  const returnsOf = new Map<number, Set<number>>();
  const isSupply = (node: number): boolean => node !== GROUND && nets[netOf[node]].kind === "supply";
  for (let load = 0; load < loads.count; load++) {
    const [from, to] = [loads.from[load], loads.to[load]];
    if (!isSupply(from) && !isSupply(to)) continue;
    const [supply, other] = isSupply(from) ? [from, to] : [to, from];
    returnsOf.set(supply, (returnsOf.get(supply) ?? new Set<number>()).add(other));
  }
  return returnsOf;
}

function scopeWarnings(
  grid: Grid,
  check: CheckConfig,
  nodes: Int32Array,
  limits: readonly (number | undefined)[][],
  returnsOf: ReadonlyMap<number, ReadonlySet<number>>,
): Diagnostic[] {
  const warnings: Diagnostic[] = [];
  const warn = (code: string, message: string, hint: string): void => {
    if (warnings.every((other) => other.code !== code)) {
      warnings.push({ severity: "warning", code, message, hint, ...check.locate("limits") });
    }
  };
  const inScope = new Uint8Array(grid.nets.length);
  for (const node of nodes) if (grid.netOf[node] !== FLOATING) inScope[grid.netOf[node]] = 1;
  for (const index of indicesOf(inScope)) {
    const net = grid.nets[index];
    const largest = Math.max(...limits[index].filter((limit) => limit !== undefined));
    if (largest === -Infinity && !check.limits.collapse) {
      const metric = net.kind === "supply" ? "drop" : "bounce";
      warn(
        "net-not-limited",
        `No limit applies to ${net.kind} net ${net.name}, so it is not checked.`,
        `Add a ${metric} limit.`,
      );
    } else if (largest > supplyOf(grid, net)) {
      warn(
        "limit-above-supply",
        `A limit of ${millivolts(largest)} is above the supply.`,
        "A bare number is in volts. Write 50mV or 5%.",
      );
    }
  }
  if (grid.loads.returns.includes(1) && [...returnsOf.values()].some((returns) => returns.has(GROUND))) {
    warn(
      "collapse-one-sided",
      "Some loads run from a supply to node 0, so their collapse leaves out the ground net's bounce.",
      "Wire each load from its supply node to its ground node, or limit drop and bounce instead.",
    );
  }
  return warnings;
}
