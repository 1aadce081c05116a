// What a check's limits, tolerance and waivers mean for each metric.

import type { Amount } from "@gridgate/inputs";
import { isVoltage, METRIC_RULES, METRICS, type Metric, type ResistorMetric, type Unit } from "@gridgate/results";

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
  /** For other metrics, as a share of the limit. */
  readonly toleranceShare?: number;
}

export const DEFAULT_TOLERANCE = 1e-3;
const DEFAULT_SHARE = 0.01;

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
