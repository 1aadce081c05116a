import type { Circuit } from "@gridgate/netlist";
import { METRICS, RULES } from "@gridgate/results";
import type { AnalysisInput, Claims, Findings } from "@gridgate/signoff";
import { ANALYSES, analyse, drivenCircuit, selectClaims, seriesLeaders, withClaims } from "@gridgate/signoff";
import { distinct, type Probes, probesWhere } from "./sizing/probes.ts";
import type { Stimulus } from "./sizing/trial.ts";
import { exponentOf, wearLimits } from "./wear.ts";

/** Where and by how much a check fails or is undecided, and the currents that show it. */
export interface Violation {
  readonly probes: Probes;
  readonly stimuli: readonly Stimulus[];
  /** Whether other currents than those of `stimuli` are allowed too. */
  readonly isVectorless: boolean;
  /** The greatest share of a limit that is reached. */
  readonly usage: number;
  /** How far the upper bounds lie above `usage`, as a share of the limit. To pass, values must fall by this too. */
  readonly gap: number;
  /** For a lifetime limit: the probe of the shortest-lived wire, and the n for which life goes as density^-n. */
  readonly wear?: { readonly weakest: number; readonly exponent: number };
}

/** Extra witnesses to find for a check in each round, besides those that it reports. */
const WITNESSES = { dc: 24, timed: 3 };
const ALIKE = 0.5;
const MAX_GAP = 0.03;
/** The search aims at this multiple of the required life. */
const LIFE_MARGIN = 1.005;

/** Whether a claim is on a voltage, a current or a density, and so linear in the noise. */
const isLinear = ({ metric }: Claims, claim: number): boolean => RULES[metric[claim]].unit !== "s";

/** Whether the check's currents are the netlist's, and so the same for every node. */
const hasOneWorkload = ({ check }: AnalysisInput): boolean =>
  ["dc", "waveforms"].includes(ANALYSES[check.analysis].currents);

/** A violated voltage or current limit. Each node has its own worst currents, so several far apart get a witness. */
export async function noiseViolation(input: AnalysisInput, findings: Findings): Promise<Violation | undefined> {
  const { claims, lower, upper, evidence } = findings;
  const open = probesWhere(claims, (claim) => isLinear(claims, claim) && !(upper[claim] <= claims.limit[claim]));
  if (open.length === 0 || evidence.length === 0) return undefined;
  const share = (value: number, claim: number): number => value / Math.max(claims.limit[claim], 1e-12);
  const reached = lower.map(share);
  const worst = open.reduce((best, claim) => (reached[claim] > reached[best] ? claim : best));
  const unsettled = reached[worst] > 1 ? [worst] : [...open];
  const gap = unsettled.reduce((most, claim) => Math.max(most, share(upper[claim], claim) - reached[worst]), 0);

  const isVectorless = !hasOneWorkload(input);
  const failing = new Set(open.map((claim) => claims.metric[claim]));
  const own = evidence.filter(({ claim }) => failing.has(claims.metric[claim]));
  const stimuli = (isVectorless ? own : evidence.slice(-1)).map(({ witness }): Stimulus => witness);
  let left = isVectorless ? (evidence[0].witness.timing ? WITNESSES.timed : WITNESSES.dc) : 0;
  for (const claim of left > 0 ? distinct(input.model.dc(), claims, open, reached, ALIKE) : []) {
    if (own.some((found) => found.claim === claim)) continue;
    const alone = selectClaims(claims, (other) => other === claim);
    const found = await analyse(withClaims({ ...input, check: { ...input.check, refine: "all" } }, alone));
    stimuli.push(...found.evidence.map(({ witness }) => witness));
    if (--left === 0 || found.stopped) break;
  }
  if (stimuli.length === 0) return undefined;
  const probes = probesOf(input.model.grid.circuit, input.claims);
  return { probes, stimuli, isVectorless, usage: reached[worst], gap: Math.min(gap, MAX_GAP) };
}

function probesOf(circuit: Circuit, claims: Claims): Probes {
  const { gain, offset, subject, metric } = claims;
  const limit = claims.limit.map((value, claim) => (isLinear(claims, claim) ? value : Infinity));
  if (!gain || !offset) return { ...claims, limit };
  const leaders = seriesLeaders(circuit);
  const resistor = subject.map((index, claim) =>
    RULES[metric[claim]].subject === "resistor" ? index - circuit.nodes.count : -1,
  );
  const through = resistor.map((index) => leaders[index] ?? -1);
  const wire = resistor.map((index, claim) => (METRICS[metric[claim]] === "density" ? index : -1));
  return { ...claims, limit, branches: { gain, offset, through, wire, ohms: circuit.resistors.value } };
}

/** A violated lifetime limit, restated as limits on the wires' current densities under the currents that age them. */
export async function lifeViolation(
  input: AnalysisInput,
  { claims, ageing }: Findings,
): Promise<Violation | undefined> {
  const required = 1 / claims.limit[claims.count - 1];
  // A life of zero is that of a grid which breaks a voltage limit when new, and that is fixed first.
  if (!ageing || ageing.life.lower >= required || !(ageing.life.lower > 0)) return undefined;
  const { problem, life } = ageing;
  const limits = wearLimits(problem, life, LIFE_MARGIN * required);
  const stimuli: Stimulus[] = [{ circuit: drivenCircuit(input.model.grid, { value: life.currents }) }];
  const isVectorless = !hasOneWorkload(input);
  const mortal = selectClaims(limits, (claim) => limits.limit[claim] < Infinity);
  if (isVectorless && mortal.count > 0) {
    const check = { ...input.check, analysis: "vectorless", window: "steady", measure: "mean" } as const;
    const densities = withClaims({ ...input, check }, mortal);
    stimuli.push(...((await noiseViolation(densities, await analyse(densities)))?.stimuli ?? []));
  }
  const wire = life.medians.reduce((best, median, index) => (median < life.medians[best] ? index : best), 0);
  return {
    probes: limits,
    stimuli,
    isVectorless,
    usage: required / life.lower,
    gap: 0,
    wear: { weakest: 2 * wire, exponent: exponentOf(problem) },
  };
}
