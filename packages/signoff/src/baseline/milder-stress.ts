import { isDeepStrictEqual } from "node:util";
import { type Circuit, InputError, nameAt } from "@gridgate/netlist";
import { buildGrid } from "@gridgate/simulation";
import { clampsOf } from "../analyses/esd.ts";
import { leakageOf } from "../analyses/leakage.ts";
import type { CheckConfig, KeyPath } from "../config/config.ts";
import { measured } from "../metrics.ts";

interface Finding {
  readonly key: KeyPath;
  readonly message: string;
}

const SECTIONS = { leakage: milderLeakage, esd: milderDischarge };
const ROUNDING = 1 - 1e-12;

/** Where a check's own section asks less of the grid than it did. Both versions are applied to the present netlist. */
export function milderStress(past: CheckConfig, now: CheckConfig, circuit: Circuit | undefined): Finding[] {
  return (["leakage", "esd"] as const).flatMap((name) => {
    if (!past[name] || !now[name] || isDeepStrictEqual(past[name], now[name])) return [];
    try {
      if (circuit) return SECTIONS[name](past, now, circuit);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
    return [{ key: [name], message: `"${name}" changed, and may now ask less of the grid.` }];
  });
}

function milderLeakage(past: CheckConfig, now: CheckConfig, circuit: Circuit): Finding[] {
  const grid = buildGrid(circuit);
  const [before, after] = [leakageOf(grid, past), leakageOf(grid, now)];
  const findings: Finding[] = [];
  const compare = (key: string, what: string, was: number, is: number, shown = percent): void => {
    if (is < ROUNDING * was)
      findings.push({ key: ["leakage", key], message: `${what} fell from ${shown(was)} to ${shown(is)}.` });
  };
  compare("percentile", "The percentile", before.share, after.share);
  compare("shared", "The shared variation", before.shared, after.shared);
  for (const [column, what, shown] of [
    ["mean", "mean leakage", amperes],
    ["spread", "sigma", percent],
  ] as const) {
    const load = after[column].findIndex((value, index) => value < ROUNDING * before[column][index]);
    if (load < 0) continue;
    const subject = `The ${what} of ${nameAt(circuit.currentSources.names, load)}`;
    compare("sources", subject, before[column][load], after[column][load], shown);
  }
  if (before.distribution === "any" && after.distribution !== "any") {
    findings.push({ key: ["leakage", "distribution"], message: "The loads are now assumed to be lognormal." });
  }
  return findings;
}

function milderDischarge(past: CheckConfig, now: CheckConfig, circuit: Circuit): Finding[] {
  const findings: Finding[] = [];
  const [was, is] = [past.esd?.current ?? 0, now.esd?.current ?? 0];
  if (is < was) {
    findings.push({ key: ["esd", "current"], message: `The discharge fell from ${amperes(was)} to ${amperes(is)}.` });
  }
  const [before, after] = [clampsOf({ circuit }, past), clampsOf({ circuit }, now)];
  const earlier = new Map(before.map((clamp) => [clamp.node, clamp]));
  const stronger = after.find(({ node, volts, ohms }) => {
    const clamp = earlier.get(node);
    return !clamp || volts < clamp.volts || ohms < clamp.ohms;
  });
  const key = ["esd", "clamps"];
  if (stronger) {
    const change = earlier.has(stronger.node) ? "is stronger than it was" : "is new";
    findings.push({ key, message: `The clamp at ${nameAt(circuit.nodes, stronger.node)} ${change}.` });
  } else if (before.some(({ volts }) => volts !== before[0].volts) && !isDeepStrictEqual(before, after)) {
    // A clamp of higher voltage feeds the others, so even weakening it can lower a pad's stress.
    findings.push({ key, message: "Clamps of different voltages changed, which may lower the stress." });
  }
  return findings;
}

function percent(share: number): string {
  return `${Number((100 * share).toPrecision(9))}%`;
}

function amperes(value: number): string {
  return measured(value, "A", 4);
}
