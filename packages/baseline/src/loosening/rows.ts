// What a check's rows show, however its limits and scope were spelled: subjects that left, and limits that rose.

import { type Circuit, findName, nameAt } from "@gridgate/netlist";
import type { BracketTable, CheckDetail, PastTable } from "@gridgate/results";
import { METRICS, measured, RULES } from "@gridgate/results";
import { rowFinder } from "@gridgate/signoff";
import { nameMapper } from "../compare/baseline.ts";

/** A stored limit is rounded to nanovolts. In other units it is nearer than this share of itself. */
const ROUNDING = 1e-9;

/** For one metric, a sentence on each way in which its rows ask less. */
export interface LooserRows {
  readonly lost?: string;
  readonly raised?: string;
}

/** By index into `METRICS`. */
export function looserRows(past: PastTable, pastCircuit: Circuit | undefined, now: CheckDetail): LooserRows[] {
  const { table, subjects, circuit } = now;
  const rowOf = rowFinder(table, subjects.names.count);
  const subjectNow = subjectMapper(past, pastCircuit, now);
  return METRICS.map((name, metric) => {
    const rule = RULES[metric];
    const [before, after] = [rowsOn(past, metric), rowsOn(table, metric)];
    const isHigher = (limit: number, old: number): boolean => limit > old + ROUNDING * (rule.unit === "V" ? 1 : old);
    const [lost, gone, raised]: number[][] = [[], [], []];
    for (const row of before) {
      const subject = subjectNow(row);
      const own = subject < 0 ? -1 : rowOf(subject, metric);
      if (own < 0) (subject < 0 ? gone : lost).push(row);
      else if (table.lower[own] < Infinity && isHigher(table.limit[own], past.limit[row])) raised.push(row);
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
    const [highest, pastHighest] = [highestLimit(table, after), highestLimit(past, before)];
    const [first] = raised;
    return {
      ...(left > 0 && { lost: `The ${name} limit no longer applies to ${label(lost[0] ?? gone[0], left)}.` }),
      ...(gone.length > 0 &&
        isHigher(highest, pastHighest) && { raised: `The ${name} limit ${change(pastHighest, highest)}.` }),
      ...(raised.length > 0 && {
        raised: `The ${name} limit of ${label(first, raised.length)} ${change(past.limit[first], table.limit[rowOf(subjectNow(first), metric)])}.`,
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

function highestLimit({ limit }: Rows, rows: Int32Array): number {
  return rows.reduce((most, row) => Math.max(most, limit[row]), 0);
}

/** For each of the baseline's rows, what its subject is now, whether or not that is in scope; or -1. */
function subjectMapper(past: PastTable, pastCircuit: Circuit | undefined, now: CheckDetail): (row: number) => number {
  const { circuit, subjects } = now;
  const nodeNow = nameMapper(past.names, circuit.nodes);
  let resistorNow: ((name: string) => number) | undefined;
  return (row) => {
    const kind = RULES[past.metric[row]].subject;
    if (kind === "node") return nodeNow(past.node[row]);
    const name = nameAt(past.names, past.node[row]);
    if (kind === "resistor") resistorNow ??= resistorMapper(pastCircuit, circuit);
    const part = kind === "resistor" ? resistorNow?.(name) : subjects.parts && findName(subjects.parts.names, name);
    return part === undefined || part < 0 ? -1 : circuit.nodes.count + part;
  };
}

/** An extractor numbers its resistors afresh, so one is known by its ends, or else by its name and one end. */
function resistorMapper(past: Circuit | undefined, { nodes, resistors }: Circuit): (name: string) => number {
  if (!past) return (name) => findName(resistors.names, name);
  const nodeNow = nameMapper(past.nodes, nodes);
  const keyOf = (a: number, b: number): number => Math.min(a, b) * nodes.count + Math.max(a, b);
  let byEnds: Map<number, number> | undefined;
  return (name) => {
    const [old, alike] = [findName(past.resistors.names, name), findName(resistors.names, name)];
    const ends = [nodeNow(past.resistors.a[old]), nodeNow(past.resistors.b[old])];
    const shared = ends.filter((end) => end === resistors.a[alike] || end === resistors.b[alike]).length;
    if (shared === 2) return alike;
    byEnds ??= new Map(Array.from(resistors.a, (a, index) => [keyOf(a, resistors.b[index]), index]));
    return (ends.includes(-1) ? undefined : byEnds.get(keyOf(ends[0], ends[1]))) ?? (shared > 0 ? alike : -1);
  };
}
