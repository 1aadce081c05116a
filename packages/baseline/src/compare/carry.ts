import { isDeepStrictEqual } from "node:util";
import { InputError } from "@gridgate/netlist";
import { type BracketTable, type CheckDetail, rowVerdict, usage, VERDICT_RANK } from "@gridgate/results";
import type { AnalysisInput, Brackets, Claims, Findings, PreparedCheck } from "@gridgate/signoff";
import {
  analyse,
  claimsAt,
  isRiskiest,
  LISTED_NODES,
  nodeScope,
  resolveBudgets,
  rowFinder,
  Stopped,
  topByMetric,
  withClaims,
} from "@gridgate/signoff";
import { asRefusal, buildGrid, type SystemMaker } from "@gridgate/simulation";
import type { ConfiguredCheck } from "./revisit.ts";
import { boundShift, type Shift } from "./shift.ts";
import { versionsOf } from "./versions.ts";

/** Carrying costs two solves for each changed conductance, so it pays only with this many violations for each. */
const VIOLATIONS_PER_CHANGE = 4;
/** The bounds of so many changes add up to more than a tolerance nearly everywhere. */
const MAX_CHANGES = 1024;

/** The present side of a check, once it has been run. */
export interface Head {
  readonly configured: ConfiguredCheck;
  readonly detail: CheckDetail;
}

/** The baseline's findings, derived in part from the head's. Both tables have the same rows, and `shift` is by row. */
export interface Carried {
  readonly findings: Findings;
  readonly shift: Shift;
}

/**
 * Brackets the baseline's claims from the head's brackets and a bound on the edit's effect, and solves only the rest.
 * Gives nothing unless the two differ in conductances alone.
 */
export async function carryOver(prepared: PreparedCheck, head: Head, maker: SystemMaker): Promise<Carried | undefined> {
  const { input } = prepared;
  const { claims } = input;
  const { table, subjects } = head.detail;
  const byClaim = await shiftOf(prepared, head, maker).catch((error) => {
    if (error instanceof Stopped || asRefusal(error) instanceof InputError) return undefined;
    throw error;
  });
  if (!byClaim) return undefined;
  const findRow = rowFinder(table, subjects.names.count);
  const rowOf = claims.subject.map((node, claim) => findRow(node, claims.metric[claim]));
  // A row is the largest of its claims, so it moves no further than one of them does.
  const [rise, fall] = [byClaim.rise, byClaim.fall].map((volts) => {
    const most = new Float64Array(table.count);
    for (const [claim, row] of rowOf.entries()) most[row] = Math.max(most[row], volts[claim]);
    return most;
  });
  const shift = { rise, fall };
  const tolerance = Math.min(input.check.tolerance, head.configured.check.tolerance);
  return { findings: await analyseRest(input, table, rowOf, shift, tolerance), shift };
}

/** The baseline's table, narrowed by the head's: its witnesses and its bounds hold there too, to within the shift. */
export function carried<Table extends Brackets>(past: Table, now: Brackets, { rise, fall }: Shift): Table {
  const [lower, upper] = [past.lower.slice(), past.upper.slice()];
  for (let row = 0; row < lower.length; row++) {
    const low = Math.max(lower[row], now.lower[row] - rise[row]);
    const high = Math.min(upper[row], now.upper[row] + fall[row]);
    if (low <= high) [lower[row], upper[row]] = [low, high];
  }
  return { ...past, lower, upper };
}

/** How far each claim moved. Nothing, unless both sides make the same claims on voltages, under the same budgets. */
async function shiftOf({ input, stranded }: PreparedCheck, head: Head, maker: SystemMaker): Promise<Shift | undefined> {
  const { model, claims } = input;
  const { grid: config, check } = head.configured;
  const { circuit, subjects, table } = head.detail;
  if (claims.gain || subjects.parts || isRiskiest(check.nodes) || isRiskiest(input.check.nodes)) return undefined;
  if (!isDeepStrictEqual(circuit.nodes, model.grid.circuit.nodes)) return undefined;
  const grid = buildGrid(circuit);
  const scope = nodeScope(grid, check);
  const meaning = ({ node, reference, sign, metric }: Claims): unknown => [node, reference, sign, metric];
  if (!isDeepStrictEqual([meaning(scope.claims), scope.stranded], [meaning(claims), stranded])) return undefined;

  let violations = 0;
  for (let row = 0; row < table.count; row++)
    if (VERDICT_RANK[rowVerdict(table, row)] > VERDICT_RANK.waived) violations++;
  const versions = versionsOf(
    { config: model.config, check: input.check, grid: model.grid, budgets: model.budgets },
    { config, check, grid, budgets: resolveBudgets(grid, config) },
    Math.min(MAX_CHANGES, Math.floor(violations / VIOLATIONS_PER_CHANGE)),
    maker,
  );
  return versions && boundShift(versions, claims, input.stop);
}

/**
 * Solves the baseline's claims that may have moved by more than the tolerance, that may be among the worst, or whose
 * verdict neither follows from the head's bracket nor will once that is narrowed. The others get the head's upper bound
 * plus the shift. A lower bound holds for a row and not for each of its claims, so `carried` adds those later.
 */
async function analyseRest(
  input: AnalysisInput,
  table: BracketTable,
  rowOf: Int32Array,
  { rise, fall }: Shift,
  tolerance: number,
): Promise<Findings> {
  const { claims } = input;
  const { limit, metric } = claims;
  const reached = Float64Array.from(rowOf, (row) => table.lower[row] - rise[row]);
  const upper = Float64Array.from(rowOf, (row) => table.upper[row] + fall[row]);
  const listed = topByMetric(claims, reached, LISTED_NODES).map((top) =>
    Math.min(...top.map((claim) => usage(reached[claim], limit[claim]))),
  );
  const isCarried = (claim: number): boolean => {
    const row = rowOf[claim];
    if (!(Math.max(rise[row], fall[row]) <= tolerance)) return false;
    if (!(usage(upper[claim], limit[claim]) < listed[metric[claim]])) return false;
    if (upper[claim] <= limit[claim] || reached[claim] > limit[claim]) return true;
    return (
      VERDICT_RANK[rowVerdict(table, row)] > VERDICT_RANK.waived &&
      limit[claim] === (table.ceiling?.[row] || table.limit[row])
    );
  };
  const places = rowOf.map((_, claim) => claim).filter((claim) => !isCarried(claim));
  const found = await analyse(withClaims(input, claimsAt(claims, places)));
  const lower = new Float64Array(claims.count);
  for (const [index, claim] of places.entries())
    [lower[claim], upper[claim]] = [found.lower[index], found.upper[index]];
  const evidence = found.evidence.map((entry) => ({ ...entry, claim: places[entry.claim] }));
  return { ...found, claims, lower, upper, solved: undefined, evidence };
}
