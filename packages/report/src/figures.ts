import { isVoltage, METRIC_RULES, marginOf, scaleOf, type WorstNode } from "@gridgate/results";

/** A worst node's numbers as people read them. */
export interface Figures {
  readonly noise: string;
  readonly limit: string;
  readonly margin: string;
}

type Round = (value: number) => number;

/**
 * Four digits, rounded so that a value never looks better than it is. Voltages all use the scale of their limit.
 * Other values each use their own, as they span many decades.
 */
export function figures(node: Pick<WorstNode, "metric" | "lower" | "upper" | "limit" | "ceiling">): Figures {
  const { unit, minimum } = METRIC_RULES[node.metric];
  const digitsOf = (value: number): { step: number; number(of: number, round: Round): string; label: string } => {
    const like = isVoltage(node.metric) || value === 0 ? node.limit : Math.abs(value);
    const { size, label } = scaleOf(unit, like);
    const decimals = Math.min(9, Math.max(1, 3 - Math.floor(Math.log10(like / size) + 1e-12)));
    const step = size / 10 ** decimals;
    const number = (of: number, round: Round): string =>
      (round(Number((of / step).toPrecision(12))) / 10 ** decimals).toFixed(decimals);
    return { step, number, label };
  };
  const shown = (value: number, round: Round): string =>
    `${digitsOf(value).number(value, round)} ${digitsOf(value).label}`;

  const ceiling = node.ceiling === undefined ? "" : ` (ceiling ${shown(node.ceiling, Math.round)})`;
  const limit = `${minimum ? "at least " : ""}${shown(node.limit, Math.round)}${ceiling}`;
  if (minimum && node.lower >= Number.MAX_VALUE) return { noise: "unlimited", limit, margin: "unlimited" };
  const room = marginOf(node);
  const margin = Number.isFinite(room) ? `${room < 0 ? "" : "+"}${shown(room, Math.floor)}` : "not proved";
  if (node.upper === null || !Number.isFinite(node.upper)) {
    return { noise: node.lower > 0 ? `at least ${shown(node.lower, Math.floor)}` : "unknown", limit, margin };
  }
  const { step, number } = digitsOf(node.upper);
  const upper = shown(node.upper, Math.ceil);
  const single = minimum ? shown(node.lower, Math.floor) : upper;
  return {
    noise: node.upper - node.lower < step ? single : `${number(node.lower, Math.floor)} to ${upper}`,
    limit,
    margin,
  };
}
