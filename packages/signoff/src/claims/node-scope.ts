import { collector, indicesOf, matchPatterns, resolveAmount } from "@gridgate/inputs";
import { type Diagnostic, GROUND, InputError } from "@gridgate/netlist";
import { METRIC_RULES, METRICS, type Metric, millivolts, RULES } from "@gridgate/results";
import { FLOATING, type Grid } from "@gridgate/simulation";
import type { CheckConfig } from "../config/config.ts";
import { type Level, supplyOf } from "../model/supply.ts";
import { emptyClaims, type Scope } from "./claims.ts";

const COLLAPSE = METRICS.indexOf("collapse");

/** A node inside an element's model is in scope only by name, and is then limited as the 0 V node that it is. */
const INNER: Level = { kind: "ground", volts: 0 };

/** The claims on voltages. With `nodes: { riskiest }` these are every load's, of which the analysis picks. */
export function nodeScope(grid: Grid, check: CheckConfig): Scope {
  const { netOf, pieceOf, nets, inner } = grid;
  const isLimited = METRICS.some((metric) => METRIC_RULES[metric].net && check.limits[metric]);
  const nodes = isLimited ? nodesInScope(grid, check) : new Int32Array(0);
  const sinks = check.limits.bounce ? findSinks(grid) : [];
  const kinds = inner && Array.isArray(check.nodes) ? [...nets, INNER] : nets;
  const kindOf = (node: number): number => (inner?.[node] ? nets.length : netOf[node]);
  const limits = kinds.map((net, index) => METRICS.map((metric) => limitOn(grid, net, metric, check, sinks[index])));
  const returnsOf = check.limits.collapse ? findReturns(grid) : new Map<number, Set<number>>();
  const forEachClaim = (visit: (node: number, metric: number, reference: number) => void): void => {
    for (const node of nodes) {
      if (netOf[node] === FLOATING) continue;
      const applied = limits[kindOf(node)];
      for (let metric = 0; metric < applied.length; metric++) {
        if (applied[metric] === undefined) continue;
        if (metric !== COLLAPSE) visit(node, metric, GROUND);
        else for (const reference of returnsOf.get(node) ?? []) visit(node, COLLAPSE, reference);
      }
    }
  };
  let count = 0;
  forEachClaim(() => count++);
  const claims = emptyClaims(count);
  const signs = kinds.map((net) => RULES.map(({ sign = 1 }) => sign * (net.volts < 0 ? -1 : 1)));
  let claim = 0;
  forEachClaim((node, metric, reference) => {
    claims.node[claim] = node;
    claims.reference[claim] = reference;
    claims.metric[claim] = metric;
    claims.sign[claim] = signs[kindOf(node)][metric];
    claims.limit[claim++] = limits[kindOf(node)][metric] as number;
  });

  const stranded = nodes.filter((node) => netOf[node] === FLOATING && grid.stranded.has(pieceOf[node]));
  if (isLimited && count === 0 && grid.islands.length === 0) {
    throw new InputError({
      code: "nothing-to-check",
      message: "No limit applies to any node in scope.",
      hint: "drop, overshoot and collapse apply to supply nets; bounce and undershoot to ground nets.",
      ...check.locate("limits"),
    });
  }
  const diagnostics = scopeWarnings(grid, check, nodes, limits, returnsOf);
  return { subjects: { names: grid.circuit.nodes }, claims, stranded, diagnostics };
}

function nodesInScope(grid: Grid, { nodes, locate }: CheckConfig): Int32Array {
  const { circuit, netOf, pieceOf, inner } = grid;
  const inScope = new Uint8Array(circuit.nodes.count);
  if (Array.isArray(nodes)) {
    for (const pattern of nodes) {
      const matched = matchPatterns([pattern], [circuit.nodes], "node", locate("nodes"));
      for (const node of matched) inScope[node] = Number(node !== GROUND);
      if (matched.some((node) => netOf[node] !== FLOATING || grid.stranded.has(pieceOf[node]))) continue;
      throw new InputError({
        code: "nothing-to-check",
        message: `"${pattern}" matches only nodes that are on no net, which cannot be checked.`,
        hint: "Connect them to a pad, or remove the pattern.",
        ...locate("nodes"),
      });
    }
    return indicesOf(inScope);
  }
  if (nodes === "all") for (let node = 0; node < inScope.length; node++) inScope[node] = inner?.[node] ? 0 : 1;
  const { a, b, count } = circuit.currentSources;
  for (let load = 0; load < count; load++) inScope[a[load]] = inScope[b[load]] = 1;
  inScope[GROUND] = 0;
  return indicesOf(inScope);
}

/**
 * The nets that take return current but whose noise is not a rise from 0 V: a ground net under a negative supply, or a
 * rail that takes the return of a higher one. Each gets the least voltage across its loads, and other nets nothing.
 */
function findSinks(grid: Grid): (number | undefined)[] {
  const { loads, nets, netOf } = grid;
  const sinks: (number | undefined)[] = [];
  const voltsAt = (node: number): number => (node === GROUND ? 0 : nets[netOf[node]].volts);
  const add = (node: number, supply: number): void => {
    sinks[netOf[node]] = Math.min(sinks[netOf[node]] ?? Infinity, supply);
  };
  for (let load = 0; load < loads.count; load++) {
    const [from, to] = [loads.from[load], loads.to[load]];
    const [high, low] = [voltsAt(from), voltsAt(to)];
    if (high === 0 && low <= 0 && from !== GROUND && loads.returns[load]) add(from, supplyOf(grid, undefined));
    else if (high > low && (low > 0 || high < 0)) add(low > 0 ? to : from, high - low);
  }
  return sinks;
}

/** On a net that `findSinks` lists, a limit on bounce is also the default for overshoot and undershoot. */
function limitOn(grid: Grid, net: Level, metric: Metric, check: CheckConfig, sink?: number): number | undefined {
  if (METRIC_RULES[metric].net !== net.kind) return undefined;
  const { bounce, [metric]: amount } = check.limits;
  if (!amount && bounce && sink && (metric === "undershoot" || metric === "overshoot"))
    return resolveAmount(bounce, sink);
  if (!amount || Array.isArray(amount)) return undefined;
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
  const { found, warning } = collector(check.locate);
  const warn = (code: string, message: string, hint: string): void => {
    if (found.every((other) => other.code !== code)) warning(code, ["limits"], message, hint);
  };
  const inScope = new Uint8Array(grid.nets.length);
  for (const node of nodes) if (grid.netOf[node] !== FLOATING && !grid.inner?.[node]) inScope[grid.netOf[node]] = 1;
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
  return found;
}
