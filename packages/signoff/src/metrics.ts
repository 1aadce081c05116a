// The HTML report's script loads this file too, so it imports nothing but types.
import type { Analysis, WorstNode } from "./result.ts";

/** The SI unit that a metric's values have in files. */
export type Unit = "V" | "A" | "A/m2" | "s";

/** What a metric is measured at, as reports call it. */
export type SubjectKind = "node" | "resistor" | "endpoint" | "grid";

export interface MetricRule {
  readonly unit: Unit;
  readonly subject: SubjectKind;
  /** The analyses that can limit it. */
  readonly analyses: readonly Analysis[];
  /** Describes its key under `limits`. */
  readonly help: string;
  /** For a node's voltage: the nets that have it, and the way that it moves a positive supply or a ground net. */
  readonly net?: "supply" | "ground";
  readonly sign?: 1 | -1;
  /** What a limit in percent is of. Absent if a limit cannot be a percentage. */
  readonly percentOf?: string;
  /**
   * Whether the limit is the least value allowed. Claims and tables then hold reciprocals, so that more is always
   * worse, and `inverted` turns them back where people or files see them.
   */
  readonly minimum?: boolean;
}

const LOADED: readonly Analysis[] = ["static", "transient", "vectorless-dc", "vectorless"];
const AGEING: readonly Analysis[] = ["lifetime", "vectorless-lifetime"];
const NOISE = {
  unit: "V",
  subject: "node",
  analyses: [...LOADED, ...AGEING, "leakage"],
  percentOf: "the supply",
} as const;

/** A new metric is a line here. Add it at the end, as rows and reports keep this order. */
const TABLE = {
  drop: { ...NOISE, net: "supply", sign: -1, help: "How far a supply node may fall below its unloaded voltage." },
  overshoot: { ...NOISE, net: "supply", sign: 1, help: "How far a supply node may rise above its unloaded voltage." },
  bounce: { ...NOISE, net: "ground", sign: 1, help: "How far a ground node may rise." },
  undershoot: { ...NOISE, net: "ground", sign: -1, help: "How far a ground node may fall." },
  collapse: { ...NOISE, net: "supply", sign: -1, help: "How much supply-to-ground voltage a load may lose." },
  current: { unit: "A", subject: "resistor", analyses: LOADED, help: "The most current in a resistor, either way." },
  density: {
    unit: "A/m2",
    subject: "resistor",
    analyses: LOADED,
    percentOf: "the layer's limit",
    help: "The most current density in a wire. 100% is the limit of its layer, under layers.",
  },
  stress: { unit: "V", subject: "node", analyses: ["esd"], help: "The most voltage at a pad that takes a discharge." },
  lifetime: {
    unit: "s",
    subject: "grid",
    analyses: AGEING,
    minimum: true,
    help: "The least time that the grid must last under electromigration: 10y.",
  },
  delay: {
    unit: "s",
    subject: "endpoint",
    analyses: ["timing"],
    help: "The clock period: the longest that a path may take, with its setup time.",
  },
} as const satisfies Record<string, MetricRule>;

export type Metric = keyof typeof TABLE;
export type ResistorMetric = {
  [Name in Metric]: (typeof TABLE)[Name]["subject"] extends "resistor" ? Name : never;
}[Metric];

export const METRIC_RULES: Readonly<Record<Metric, MetricRule>> = TABLE;
export const METRICS = Object.keys(TABLE) as readonly Metric[];

/** By index into `METRICS`. */
export const RULES: readonly MetricRule[] = Object.values(TABLE);

export function isVoltage(metric: Metric): boolean {
  return METRIC_RULES[metric].unit === "V";
}

/** A size, in SI units, that people count in. */
export interface Scale {
  readonly size: number;
  readonly label: string;
}

export const YEAR = 365.25 * 86400;

const SCALES: Record<Unit, Readonly<Record<string, number>>> = {
  V: { mV: 1e-3, V: 1 },
  A: { nA: 1e-9, µA: 1e-6, mA: 1e-3, A: 1 },
  "A/m2": { "µA/µm²": 1e6, "mA/µm²": 1e9 },
  s: { ps: 1e-12, ns: 1e-9, µs: 1e-6, ms: 1e-3, s: 1, h: 3600, days: 86400, years: YEAR },
};

/** The largest scale that `value` fills, or else the smallest. */
export function scaleOf(unit: Unit, value: number): Scale {
  const scales = Object.entries(SCALES[unit]);
  const [label, size] = scales.findLast(([, size]) => size <= Math.abs(value)) ?? scales[0];
  return { size, label };
}

/** Such as `12.5 mA`. It rounds to nearest, so it is not for bounds. */
export function measured(value: number, unit: Unit, digits = 3): string {
  const { size, label } = scaleOf(unit, value);
  return `${Number((value / size).toPrecision(digits))} ${label}`;
}

export interface Judged {
  readonly lower: number;
  readonly upper: number;
  readonly limit: number;
  readonly ceiling?: number;
}

/** Takes a table's numbers to the metric's own unit, and back again. Only a minimum's change. */
export function inverted({ minimum }: MetricRule, values: Judged): Judged {
  if (!minimum) return values;
  const { lower, upper, limit, ceiling } = values;
  const setting = (value: number): number => Number((1 / value).toPrecision(15));
  return { lower: 1 / upper, upper: 1 / lower, limit: setting(limit), ceiling: ceiling && setting(ceiling) };
}

type Entry = Pick<WorstNode, "metric" | "lower" | "upper" | "limit" | "ceiling">;

/** How far an entry is shown to stay on the right side of its limit, or of its waiver's ceiling, in its unit. */
export function marginOf({ metric, lower, upper, limit, ceiling }: Entry): number {
  const bar = ceiling ?? limit;
  return METRIC_RULES[metric].minimum ? lower - bar : bar - (upper ?? Number.POSITIVE_INFINITY);
}

/** The entry with the least margin: in volts if all are voltages, and otherwise as a share of each one's limit. */
export function tightest<Item extends Entry>(entries: readonly Item[]): Item | undefined {
  const inVolts = entries.every(({ metric }) => isVoltage(metric));
  const room = (entry: Entry): number => marginOf(entry) / (inVolts ? 1 : entry.limit || Number.MIN_VALUE);
  return entries.toSorted((a, b) => room(a) - room(b)).at(0);
}
