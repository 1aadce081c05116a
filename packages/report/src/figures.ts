import type { WorstNode } from "@gridgate/signoff";

/** A worst node's numbers as people read them. */
export interface Figures {
  readonly noise: string;
  readonly limit: string;
  readonly margin: string;
}

/** How far under its limit, or its waiver's ceiling, a node is proved to stay, in volts. */
export function marginOf({ upper, limit, ceiling }: WorstNode): number {
  return (ceiling ?? limit) - (upper ?? Number.POSITIVE_INFINITY);
}

/** Millivolts to four digits of the limit, rounded so that the noise never looks smaller than was proved. */
export function figures(node: WorstNode): Figures {
  const decimals = Math.min(9, Math.max(1, -Math.floor(Math.log10(node.limit))));
  const unit = 1e-3 / 10 ** decimals;
  const millivolts = (volts: number, round: (value: number) => number): string =>
    (round(Number((volts / unit).toPrecision(12))) / 10 ** decimals).toFixed(decimals);

  const ceiling = node.ceiling === undefined ? "" : ` (ceiling ${millivolts(node.ceiling, Math.round)} mV)`;
  const limit = `${millivolts(node.limit, Math.round)} mV${ceiling}`;
  const lower = millivolts(node.lower, Math.floor);
  const margin = marginOf(node);
  if (node.upper === null || !Number.isFinite(margin)) {
    return { noise: node.lower > 0 ? `at least ${lower} mV` : "unknown", limit, margin: "not proved" };
  }
  const upper = millivolts(node.upper, Math.ceil);
  return {
    noise: node.upper - node.lower < unit ? `${upper} mV` : `${lower} to ${upper} mV`,
    limit,
    margin: `${margin < 0 ? "" : "+"}${millivolts(margin, Math.floor)} mV`,
  };
}
