import type { Net } from "./nets.ts";

export interface Rail {
  readonly kind: Net["kind"];
  /** In lower case. */
  readonly name: string;
}

const RAIL = /(?<![a-z])[ad]?(?:(vdd|vcc|vpwr|vpb)|vss|gnd|vgnd|vnb)[a-z0-9]*/gi;

/** The rail that a name such as `VDD_10_20` or `gcd_vss.sp` contains, if it contains exactly one. */
export function railIn(name: string): Rail | undefined {
  const rails = [...name.matchAll(RAIL)];
  return rails.length === 1 ? { kind: rails[0][1] ? "supply" : "ground", name: rails[0][0].toLowerCase() } : undefined;
}

/** The pin or net in a node's name, without the path before it: `VPWR` in `u1:VPWR`, and `VDD` in `VDD:12`. */
export function terminalOf(node: string): string {
  return node.split(/[:/.]/).findLast((part) => !/^\d*$/.test(part)) ?? node;
}
