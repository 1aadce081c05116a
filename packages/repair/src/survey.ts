import type { Circuit } from "@gridgate/netlist";
import {
  analyse,
  type Claims,
  type Config,
  type Findings,
  type GridConfig,
  type GridResult,
  METRICS,
  type Question,
  type RunOptions,
  runChecks,
  selectClaims,
  seriesLeaders,
} from "@gridgate/signoff";
import type { Grid } from "@gridgate/simulation";
import { distinct, type Probes, probesWhere } from "./sizing/probes.ts";
import type { Stimulus } from "./sizing/trial.ts";

/** The ordinary check of one grid, and what a fix can learn from it. */
export interface Survey {
  readonly result: GridResult;
  /** Absent if the grid could not be read. */
  readonly grid?: Grid;
  /** By check, for those that do not pass. */
  readonly lessons: ReadonlyMap<string, Lesson>;
}

export interface Lesson {
  readonly probes: Probes;
  readonly stimuli: readonly Stimulus[];
  /** Whether other currents than those of `stimuli` are allowed too. */
  readonly isVectorless: boolean;
  /** The greatest share of a limit that is reached. */
  readonly usage: number;
  /** How much further than the stimuli show the check needs the noise to fall, as a share of the limit. */
  readonly doubt: number;
}

/** Witnesses to find for a check in each round, beside its own. */
const WITNESSES = { dc: 24, timed: 3 };
const ALIKE = 0.5;
const MAX_DOUBT = 0.03;

/** Checks a grid from its files, or with `circuit` in their place. */
export async function surveyGrid(
  config: Config,
  grid: GridConfig,
  options: RunOptions,
  circuit?: Circuit,
): Promise<Survey> {
  const lessons = new Map<string, Lesson>();
  let analysed: Grid | undefined;
  const { result } = await runChecks({ ...config, grids: [{ ...grid, circuit }] }, options, async (question) => {
    analysed = question.input.model.grid;
    const findings = await analyse(question.input);
    const lesson = await lessonOf(question, findings);
    if (lesson) lessons.set(question.input.check.name, lesson);
    return { findings, stranded: question.stranded };
  });
  return { result: result.grids[0], grid: analysed, lessons };
}

/** Each node has worst currents of its own, so a vectorless check is asked for those of several, far apart. */
async function lessonOf(
  { input }: Question,
  { claims, lower, upper, evidence }: Findings,
): Promise<Lesson | undefined> {
  const open = probesWhere(claims, (claim) => !(upper[claim] <= claims.limit[claim]));
  if (open.length === 0 || evidence.length === 0) return undefined;
  const share = (volts: number, claim: number): number => volts / Math.max(claims.limit[claim], 1e-12);
  const reached = lower.map(share);
  const worst = open.reduce((best, claim) => (reached[claim] > reached[best] ? claim : best));
  const unsettled = reached[worst] > 1 ? [worst] : [...open];
  const doubt = unsettled.reduce((most, claim) => Math.max(most, share(upper[claim], claim) - reached[worst]), 0);

  const isVectorless = input.check.analysis.startsWith("vectorless");
  const failing = new Set(open.map((claim) => claims.metric[claim]));
  const own = evidence.filter(({ claim }) => failing.has(claims.metric[claim]));
  const stimuli = (isVectorless ? own : evidence.slice(-1)).map(({ witness }): Stimulus => witness);
  let left = isVectorless ? (evidence[0].witness.timing ? WITNESSES.timed : WITNESSES.dc) : 0;
  for (const claim of left > 0 ? distinct(input.model.dc(), claims, open, reached, ALIKE) : []) {
    if (own.some((found) => found.claim === claim)) continue;
    const alone = selectClaims(claims, (other) => other === claim);
    const found = await analyse({
      ...input,
      check: { ...input.check, refine: "all" },
      claims: alone,
      select: () => alone,
    });
    stimuli.push(...found.evidence.map(({ witness }) => witness));
    if (--left === 0 || found.stopped) break;
  }
  return {
    probes: probesOf(input.model.grid.circuit, input.claims),
    stimuli,
    isVectorless,
    usage: reached[worst],
    doubt: Math.min(doubt, MAX_DOUBT),
  };
}

function probesOf(circuit: Circuit, claims: Claims): Probes {
  const { count, node, reference, sign, limit, gain, offset, subject, metric } = claims;
  if (!gain || !offset) return { count, node, reference, sign, limit };
  const leaders = seriesLeaders(circuit);
  const resistor = subject.map((index) => Math.max(-1, index - circuit.nodes.count));
  const through = resistor.map((index) => leaders[index] ?? -1);
  const wire = resistor.map((index, claim) => (METRICS[metric[claim]] === "density" ? index : -1));
  return {
    count,
    node,
    reference,
    sign,
    limit,
    branches: { gain, offset, through, wire, ohms: circuit.resistors.value },
  };
}
