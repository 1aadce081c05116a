import type { Grid, Net } from "@gridgate/simulation";

export type Level = Pick<Net, "kind" | "volts">;

/** What a percentage is of: the net's own supply or, for a ground net, the grid's lowest. Infinite if there is none. */
export function supplyOf({ nets }: Grid, net: Level | undefined): number {
  if (net?.kind === "supply") return Math.abs(net.volts);
  return nets.reduce(
    (lowest, { kind, volts }) => (kind === "supply" ? Math.min(lowest, Math.abs(volts)) : lowest),
    Infinity,
  );
}
