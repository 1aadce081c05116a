// What a check's limits, tolerance and waivers mean for each metric.

import type { Amount } from "@gridgate/inputs";
import {
  isVoltage,
  METRIC_RULES,
  METRICS,
  type Metric,
  type ResistorMetric,
  RULES,
  type Unit,
} from "@gridgate/results";

/** A limit on the resistors that fit both `match` and `layer`. Later rules override earlier ones. */
export interface LimitRule {
  readonly match?: readonly string[];
  readonly layer?: readonly string[];
  readonly max: Amount;
}

/** A limit on resistors is a list of rules, unless it is one amount for all. */
export type Limits = { readonly [Name in Metric]?: Name extends ResistorMetric ? Amount | LimitRule[] : Amount };

/** An amount that may be in any metric's unit. A percentage and a bare number have none. */
export interface Ceiling extends Amount {
  readonly unit?: Unit;
}

export interface Tolerances {
  /** For voltages. */
  readonly tolerance: number;
  /** Present if `tolerance` is the default, which `withTolerance` lowers under a small limit. */
  readonly hasDefaultTolerance?: boolean;
  /** For other metrics, as a share of the limit. */
  readonly toleranceShare?: number;
}

export const DEFAULT_TOLERANCE = 1e-3;
const DEFAULT_SHARE = 0.01;
/** The default tolerance of a voltage is at most this share of the least limit, but never under a microvolt. */
const [LIMIT_SHARE, LEAST_TOLERANCE] = [0.02, 1e-6];

/** The check with its tolerance in volts, given the limits of its claims or rows. A limit of zero does not count. */
export function withTolerance<Check extends Tolerances>(
  check: Check,
  { limit, metric }: { readonly limit: Float64Array; readonly metric: Uint8Array },
): Check {
  if (!check.hasDefaultTolerance) return check;
  let least = Infinity;
  for (let row = 0; row < limit.length; row++) {
    if (limit[row] > 0 && limit[row] < least && RULES[metric[row]].unit === "V") least = limit[row];
  }
  const scaled = Math.max(LEAST_TOLERANCE, Number((LIMIT_SHARE * least).toPrecision(6)));
  return { ...check, tolerance: Math.min(check.tolerance, scaled), hasDefaultTolerance: false };
}

export function toleranceShareOf({ toleranceShare }: Tolerances): number {
  return toleranceShare ?? DEFAULT_SHARE;
}

/** The width that a bracket should reach. */
export function toleranceOf(check: Tolerances, metric: Metric, limit: number): number {
  return isVoltage(metric) ? check.tolerance : toleranceShareOf(check) * limit;
}

export function rulesOf(limit: Limits[Metric]): readonly LimitRule[] {
  return limit === undefined ? [] : Array.isArray(limit) ? limit : [{ max: limit }];
}

export function limitedMetrics(limits: Limits): Metric[] {
  return METRICS.filter((metric) => limits[metric]);
}

/** The limited metrics that a waiver is for. With no metric and no unit to go by, voltages come before the others. */
export function waivedMetrics(waiver: { metric?: Metric; ceiling: Ceiling }, limits: Limits): Metric[] {
  const named = limitedMetrics(limits).filter((metric) => metric === (waiver.metric ?? metric));
  const unit = waiver.ceiling.unit ?? (named.length > 0 && METRIC_RULES[named.find(isVoltage) ?? named[0]].unit);
  return named.filter((metric) => METRIC_RULES[metric].unit === unit);
}
