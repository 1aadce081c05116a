import { InputError } from "@gridgate/netlist";
import type { CheckDetail, CheckResult, Comparison, Edit, GridResult, Metric, Witness } from "@gridgate/results";
import { CHANGES, isVoltage, METRICS, marginOf, usage } from "@gridgate/results";
import { checkpoint, countNodes, findHotSpots, makerFor, type RunOptions, Stopped } from "@gridgate/signoff";
import { FLOATING } from "@gridgate/simulation";
import { rankEdits } from "../edits/edits.ts";
import type { ChangeRules, RowChanges } from "./changes.ts";
import { revisit } from "./revisit.ts";
import { type CompareOptions, type Past, type Present, settle } from "./settle.ts";

export interface Compared {
  readonly check: CheckResult;
  readonly detail: CheckDetail;
}

/** Gives a check its comparison, and narrows the brackets that the comparison needs narrowed. */
export async function compareCheck(
  present: Present & { readonly grid: GridResult },
  past: Past | undefined,
  rules: ChangeRules,
  options: CompareOptions,
): Promise<Compared> {
  const { grid, detail } = present;
  const { circuit, subjects } = detail;
  const { table, found } = await settle(present, past, rules, options);
  const spots = findHotSpots({ circuit, subjects, nets: grid.nets }, table, found.rows.change);
  const { hotSpots: _listed, otherHotSpots: _others, ...check } = present.check;
  const { changes } = found;
  const regressed = changes.new + changes.worse > 0 || hasNewIsland(grid, past?.grid);
  const restsOnLeakage = !rules.identical && check.diagnostics.some(({ code }) => code === "leakage-decides");
  const isOpen =
    changes.unsettled > 0 || check.stopped === "interrupt" || (check.verdict === "undecided" && restsOnLeakage);
  const comparison: Comparison = {
    verdict: regressed ? "fail" : isOpen ? "undecided" : "pass",
    matched: past !== undefined,
    changes,
    margin: margins(grid, check, past),
    edits: past ? await explain({ ...present, detail: { ...detail, table } }, past, found, options) : [],
  };
  const nodes = countNodes(table, check.nodes);
  const diagnostics = check.diagnostics.filter(
    ({ code }) => code !== "violations-not-exhaustive" || nodes.undecided === check.nodes.undecided,
  );
  return {
    check: { ...check, nodes, diagnostics, ...spots?.summary, comparison },
    detail: { ...detail, table, ...(spots && { hotSpot: spots.hotSpot }), ...(past && { baseline: found.rows }) },
  };
}

/** An island fails a check even where none of its nodes is in scope. */
function hasNewIsland({ islands }: GridResult, past: GridResult | undefined): boolean {
  const loads = new Map(past?.islands.map((island) => [island.node.toLowerCase(), island.loads]));
  return islands.some((island) => island.loads > (loads.get(island.node.toLowerCase()) ?? 0));
}

function margins(grid: GridResult, check: CheckResult, past: Past | undefined): Comparison["margin"] {
  const metric = check.worst.some((entry) => isVoltage(entry.metric)) ? undefined : check.worst.at(0)?.metric;
  const before = past ? checkMargin(past.grid, past.check, metric) : null;
  return { before, after: checkMargin(grid, check, metric), ...(metric && { metric }) };
}

/** That of `metric`, or else of the voltages. */
function checkMargin({ islands }: GridResult, { worst }: CheckResult, metric: Metric | undefined): number | null {
  const entries = worst.filter((entry) => (metric ? entry.metric === metric : isVoltage(entry.metric)));
  const margin = Math.min(...entries.map(marginOf));
  return islands.length === 0 && Number.isFinite(margin) ? margin : null;
}

/** Estimates are an extra, so a check that has run out of time, or cannot have them, goes without. */
async function explain(present: Present, past: Past, found: RowChanges, options: RunOptions): Promise<Edit[]> {
  const { check, detail, configured } = present;
  if (!past.circuit || past.check.inputs.netlist === check.inputs.netlist || check.stopped) return [];
  const witness = await witnessToExplain(present, found, options);
  if (!witness || !isVoltage(witness.metric)) return [];
  const stop = { interrupted: new Int32Array(1), deadline: Date.now() + 1000 * (configured.check.timeout ?? Infinity) };
  const pause = (): Promise<number> => {
    stop.interrupted[0] = Number(options.signal?.aborted ?? false);
    return checkpoint(stop);
  };
  options.onProgress?.({ grid: detail.grid, check: check.name, stage: "ranking edits", done: 0, total: 0 });
  try {
    const circuits = { before: past.circuit, after: detail.circuit };
    const maker = makerFor(configured.grid, options.factorCache?.of(detail.grid));
    return await rankEdits({ ...circuits, config: configured.grid, analysis: check.analysis, witness, maker, pause });
  } catch (error) {
    if (error instanceof Stopped || error instanceof InputError) return [];
    throw error;
  }
}

/** That of the gravest regression, which may be far from an older and worse violation; or else of the worst node. */
async function witnessToExplain(
  { check, detail: { table, circuit, witnesses }, configured }: Present,
  { rows: { change } }: RowChanges,
  options: RunOptions,
): Promise<Witness | undefined> {
  const usageAt = (row: number): number => usage(table.lower[row], table.limit[row]);
  let target = -1;
  for (let row = 0; row < table.count; row++) {
    if (table.net[row] === FLOATING || (CHANGES[change[row]] !== "new" && CHANGES[change[row]] !== "worse")) continue;
    if (!isVoltage(METRICS[table.metric[row]])) continue;
    if (target < 0 || usageAt(row) > usageAt(target)) target = row;
  }
  if (target < 0) return witnesses.find(({ metric }) => metric === check.worst[0]?.metric);
  const isFor = ({ node, metric }: Witness): boolean =>
    node === table.node[target] && metric === METRICS[table.metric[target]];
  if (witnesses.some(isFor)) return witnesses.find(isFor);
  const own = await revisit(configured, { table, circuit }, [target], configured.check, options);
  return own?.witnesses.find(isFor);
}
