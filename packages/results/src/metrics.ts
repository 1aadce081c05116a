import type { Unit } from "./units.ts";

/** What a metric is measured at, as reports call it. */
export type SubjectKind = "node" | "resistor" | "endpoint" | "grid";

export interface MetricRule {
  readonly unit: Unit;
  readonly subject: SubjectKind;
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

const NOISE = { unit: "V", subject: "node", percentOf: "the supply" } as const;

/** A new metric is a line here. Add it at the end, as rows and reports keep this order. */
const TABLE = {
  drop: { ...NOISE, net: "supply", sign: -1, help: "How far a supply node may fall below its unloaded voltage." },
  overshoot: { ...NOISE, net: "supply", sign: 1, help: "How far a supply node may rise above its unloaded voltage." },
  bounce: { ...NOISE, net: "ground", sign: 1, help: "How far a ground node may rise." },
  undershoot: { ...NOISE, net: "ground", sign: -1, help: "How far a ground node may fall." },
  collapse: { ...NOISE, net: "supply", sign: -1, help: "How much supply-to-ground voltage a load may lose." },
  current: { unit: "A", subject: "resistor", help: "The most current in a resistor, either way." },
  density: {
    unit: "A/m2",
    subject: "resistor",
    percentOf: "the layer's limit",
    help: "The most current density in a wire. 100% is the limit of its layer, under layers.",
  },
  stress: { unit: "V", subject: "node", help: "The most voltage at a pad that takes a discharge." },
  lifetime: {
    unit: "s",
    subject: "grid",
    minimum: true,
    help: "The least time that the grid must last under electromigration: 10y.",
  },
  delay: {
    unit: "s",
    subject: "endpoint",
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

/** The metrics of a node's supply noise. */
export const NOISE_METRICS = METRICS.filter((metric) => METRIC_RULES[metric].net);

export function isVoltage(metric: Metric): boolean {
  return METRIC_RULES[metric].unit === "V";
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

export const LEAST_LIMIT = 1e-12;

/** A value as a share of its limit, which is how claims with different limits compare. A limit may be zero. */
export function usage(volts: number, limit: number): number {
  return volts / (limit > 0 ? limit : LEAST_LIMIT);
}
