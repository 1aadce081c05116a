// What a check's rows show, however its limits and scope were spelled: subjects that left, and limits that rose.

import { type Circuit, findName, nameAt } from "@gridgate/netlist";
import type { BracketTable, CheckDetail, PastTable } from "@gridgate/results";
import { METRICS, measured, RULES, rowVerdict, VERDICT_RANK } from "@gridgate/results";
import { rowFinder, rowKey } from "@gridgate/signoff";
import { nameMapper } from "../compare/baseline.ts";
import type { GridFacts } from "./facts.ts";
import type { NodePairs } from "./node-pairs.ts";

/** A stored limit is rounded to nanovolts. In other units it is nearer than this share of itself. */
const ROUNDING = 1e-9;

/** For one metric, a sentence on each way in which its rows ask less. */
export interface LooserRows {
  readonly lost?: string;
  readonly raised?: string;
  readonly waived?: string;
}

/** By index into `METRICS`. */
export function looserRows(past: PastTable, facts: GridFacts, now: CheckDetail): LooserRows[] {
  const { pastCircuit, pairs } = facts;
  const { table, subjects, circuit } = now;
  const rowOf = rowFinder(table, subjects.names.count);
  const subjectNow = subjectMapper(past, facts, now);
  // A load may have moved across a 0 V via, to a node that is the same to the solver.
  const shortedRows = new Map<number, number>();
  for (const [row, node] of table.node.entries()) {
    if (pairs && node < circuit.nodes.count && pairs.shorted(node) !== node)
      shortedRows.set(rowKey(pairs.shorted(node), table.metric[row]), row);
  }
  const rowNow = (subject: number, metric: number): number => {
    const own = subject < 0 ? -1 : rowOf(subject, metric);
    if (own >= 0 || !pairs || subject < 0 || subject >= circuit.nodes.count) return own;
    return shortedRows.get(rowKey(pairs.shorted(subject), metric)) ?? rowOf(pairs.shorted(subject), metric);
  };
  const isPaired = new Uint8Array(table.count);
  return METRICS.map((name, metric) => {
    const rule = RULES[metric];
    const [before, after] = [rowsOn(past, metric), rowsOn(table, metric)];
    const isHigher = (limit: number, old: number): boolean => limit > old + ROUNDING * (rule.unit === "V" ? 1 : old);
    const [lost, gone, raised, waived]: number[][] = [[], [], [], []];
    for (const row of before) {
      const subject = subjectNow(row);
      const own = rowNow(subject, metric);
      if (own >= 0) isPaired[own] = 1;
      if (own < 0) (subject < 0 ? gone : lost).push(row);
      else if (table.lower[own] < Infinity && isHigher(table.limit[own], past.limit[row])) raised.push(row);
      else if (past.rank[row] !== VERDICT_RANK.waived && rowVerdict(table, own) === "waived") {
        const [was, is] = [nameAt(past.names, past.node[row]), nameAt(subjects.names, table.node[own])];
        if (was.toLowerCase() !== is.toLowerCase()) waived.push(row);
      }
    }
    // What is gone under its old name may have been removed, or renamed. Only a renaming leaves more out of scope.
    const outOfScope = (own: Circuit, rows: Int32Array): number =>
      (rule.subject === "node" ? own.nodes : own.resistors).count - rows.length;
    const isCounted = pastCircuit && (rule.subject === "node" || rule.subject === "resistor");
    const leftOut = isCounted ? outOfScope(circuit, after) - outOfScope(pastCircuit, before) : 0;
    const left = lost.length || Math.min(gone.length, before.length - after.length, leftOut);

    const label = (row: number, count: number): string =>
      `${nameAt(past.names, past.node[row])}${count > 1 ? ` and ${count - 1} more` : ""}`;
    const change = (from: number, to: number): string => {
      const [was, is] = [from, to].map((limit) => measured(rule.minimum ? 1 / limit : limit, rule.unit, 6));
      return `${rule.minimum ? "fell" : "rose"} from ${was} to ${is}`;
    };
    // Subjects that cannot be paired may be each other under new names. If so, the stricter limits have lost some.
    const fresh = after.filter((row) => !isPaired[row]);
    const [pastLimits, limits] = [limitsOf(past, gone), limitsOf(table, fresh)];
    const rank = limits.findIndex((limit, index) => isHigher(limit, pastLimits[index] ?? Infinity));
    const [first] = raised;
    return {
      ...(waived.length > 0 && {
        waived: `A waiver now covers ${label(waived[0], waived.length)}, under another name.`,
      }),
      ...(left > 0 && { lost: `The ${name} limit no longer applies to ${label(lost[0] ?? gone[0], left)}.` }),
      ...(rank >= 0 && {
        raised: `Among renamed subjects, the ${name} limit ${change(pastLimits[rank], limits[rank])}.`,
      }),
      ...(raised.length > 0 && {
        raised: `The ${name} limit of ${label(first, raised.length)} ${change(past.limit[first], table.limit[rowNow(subjectNow(first), metric)])}.`,
      }),
    };
  });
}

type Rows = Pick<BracketTable, "count" | "metric" | "lower" | "limit">;

/** A row on an island has no limit to speak of. */
function rowsOn({ count, metric, lower }: Rows, wanted: number): Int32Array {
  if (!metric.includes(wanted)) return new Int32Array(0);
  return new Int32Array(count)
    .map((_, row) => row)
    .filter((row) => metric[row] === wanted && !(RULES[wanted].net && lower[row] === Infinity));
}

/** From the strictest up. */
function limitsOf({ limit }: Rows, rows: ArrayLike<number>): Float64Array {
  return Float64Array.from(rows, (row) => limit[row]).sort();
}

/** For each of the baseline's rows, what its subject is now, whether or not that is in scope; or -1. */
function subjectMapper(past: PastTable, { pastCircuit, pairs }: GridFacts, now: CheckDetail): (row: number) => number {
  const { circuit, subjects } = now;
  const byName = nameMapper(past.names, (pastCircuit ?? circuit).nodes);
  const resistorNow = pastCircuit && pairs && resistorMapper(pastCircuit, circuit, pairs);
  return (row) => {
    const kind = RULES[past.metric[row]].subject;
    if (kind === "node") return pairs ? pairs.nodeNow(byName(past.node[row])) : byName(past.node[row]);
    const name = nameAt(past.names, past.node[row]);
    const names = kind === "resistor" ? circuit.resistors.names : subjects.parts?.names;
    const part = kind === "resistor" && resistorNow ? resistorNow(name) : names ? findName(names, name) : -1;
    return part < 0 ? -1 : circuit.nodes.count + part;
  };
}

/**
 * An extractor numbers its resistors afresh, so one is known by its ends, or else by its name and one end. One that has
 * become a 0 V source or an inductor still carries its current, and gets a number past all resistors.
 */
function resistorMapper(past: Circuit, now: Circuit, { nodeNow }: NodePairs): (name: string) => number {
  const { nodes, resistors } = now;
  const keyOf = (a: number, b: number): number => Math.min(a, b) * nodes.count + Math.max(a, b);
  let byEnds: Map<number, number> | undefined;
  return (name) => {
    const [old, alike] = [findName(past.resistors.names, name), findName(resistors.names, name)];
    const ends = [nodeNow(past.resistors.a[old]), nodeNow(past.resistors.b[old])];
    const shared = ends.filter((end) => end === resistors.a[alike] || end === resistors.b[alike]).length;
    if (shared === 2) return alike;
    byEnds ??= new Map(
      [now.voltageSources, now.inductors, resistors].flatMap((elements) =>
        Array.from(
          elements.a,
          (a, index) => [keyOf(a, elements.b[index]), elements === resistors ? index : resistors.count] as const,
        ),
      ),
    );
    return (ends.includes(-1) ? undefined : byEnds.get(keyOf(ends[0], ends[1]))) ?? (shared > 0 ? alike : -1);
  };
}
