import { matchPatterns, resolveAmount } from "@gridgate/inputs";
import { type Diagnostic, InputError, nameAt } from "@gridgate/netlist";
import { type Leakage, LeakageNoise } from "@gridgate/reliability";
import { percent, usage } from "@gridgate/results";
import type { Grid, System, Terminals } from "@gridgate/simulation";
import { dcNoise, LANES, lanesFor, passesPerSolve, terminalsOf } from "@gridgate/simulation";
import type { Claims, Scope } from "../../claims/claims.ts";
import { claimNoise } from "../../claims/dc-noise.ts";
import { drivenCircuit, driversOf, witnessFor } from "../../claims/evidence.ts";
import type { AnalysisInput, Evidence, Findings } from "../../claims/findings.ts";
import { requireLoad } from "../../claims/loading.ts";
import { nodeScope } from "../../claims/node-scope.ts";
import { needsRanking, rankingValues, worstClaims } from "../../claims/ranking.ts";
import type { CheckConfig } from "../../config/config.ts";
import { settingsOf } from "../../config/section.ts";
import { inParts } from "../../jobs/batch.ts";
import { checkpoint, untilStopped } from "../../jobs/stop.ts";
import { sideOf, widen } from "../../jobs/task.ts";
import type { Model } from "../../model/model.ts";
import { ClaimBrackets } from "../../vectorless/claim-brackets.ts";
import { RANKING_WORK } from "../../vectorless/risk.ts";
import { type RefinementGoal, refinementGoals, wantedProbes } from "../../vectorless/schedule.ts";
import { LEAKAGE_SECTION, type LeakageSettings } from "./section.ts";

const FIRST_SETS = 4 * LANES;
const LARGEST_ROUND = 32 * LANES;

export function leakageScope({ grid }: Model, check: CheckConfig): Scope {
  const scope = nodeScope(grid, check);
  const settings = settingsOf(check, LEAKAGE_SECTION);
  const diagnostics = [...scope.diagnostics, assumptions(check, settings)];
  return { ...scope, diagnostics, confidence: settings.percentile };
}

/** Each node's percentile of DC noise under random leakage. */
export async function analyseLeakage(input: AnalysisInput): Promise<Findings> {
  const { model, check } = input;
  const leakage = leakageOf(model.grid, check);
  requireLoad(model.grid, leakage.mean, "mean leakage", 'Give the loads a "mean" under leakage.sources.');
  input.progress("factoring", 0, 0);
  const system = model.dc();
  const noise = new LeakageNoise(system, terminalsOf(system, model.grid.loads), leakage);
  const ranks = needsRanking(input.claims, check);
  let brackets = new ClaimBrackets(ranks ? input.claims : input.select(() => 0), system.rowOf);
  const stopped = await untilStopped(async () => {
    if (ranks) {
      await narrow({ ...input, check: { ...check, refine: "verdict" } }, noise, brackets, RANKING_WORK);
      const atMean = dcNoise(model.grid, system, leakage.mean);
      const guess = (claim: number): number => claimNoise(input.claims, claim, system, atMean);
      const estimate = rankingValues(input.claims, brackets, guess, false);
      brackets = new ClaimBrackets(input.select(estimate), system.rowOf);
    }
    await narrow(input, noise, brackets, Infinity);
  });

  const pairs = pairsOf(brackets.claims, system);
  const { claims, lower } = brackets;
  const evidence = (stopped ? [] : worstClaims(claims, lower)).map((claim): Evidence => {
    const { currents, shares } = noise.typicalDie(pairs.from[claim], pairs.to[claim]);
    const volts = shares.reduce((sum, share) => sum + share, 0);
    const witness = witnessFor(model, claims, claim, volts, drivenCircuit(model.grid, { value: currents }));
    return { claim, witness, drivers: driversOf(model, shares) };
  });
  return { ...brackets.findings(), evidence, ...(stopped && { stopped }) };
}

/** Applies the check's rules to the loads. There are no defaults: a load that leaks nothing has `mean: 0`. */
export function leakageOf({ circuit, loads }: Grid, check: CheckConfig): Leakage {
  const { percentile, distribution, shared = 0, sources } = settingsOf(check, LEAKAGE_SECTION);
  const { names, instances } = circuit.currentSources;
  const [mean, spread] = [0, 1].map(() => new Float64Array(loads.count).fill(Number.NaN));
  for (const [index, rule] of sources.entries()) {
    const place = check.locate("leakage", "sources", index, "match");
    for (const load of matchPatterns(rule.match, [names, instances], "load", place)) {
      if (rule.mean) mean[load] = resolveAmount(rule.mean, loads.peak[load]);
      if (rule.sigma !== undefined) spread[load] = rule.sigma;
    }
  }
  for (let load = 0; load < loads.count; load++) {
    if (mean[load] === 0 || loads.from[load] === loads.to[load]) mean[load] = spread[load] = 0;
    if (!Number.isNaN(mean[load] + spread[load])) continue;
    throw new InputError({
      code: "missing-key",
      message: `No rule gives the load ${nameAt(names, load)} a "${Number.isNaN(mean[load]) ? "mean" : "sigma"}".`,
      hint: 'Start leakage.sources with a rule for all loads, such as { match: "*", mean: 10%, sigma: 40% }.',
      ...check.locate("leakage", "sources"),
    });
  }
  return { share: percentile, distribution, shared, mean, spread };
}

/** For each claim, the rows across which its noise is a rise. */
function pairsOf({ node, reference, sign }: Claims, { rowOf }: System): Terminals {
  const end = (way: number): Int32Array =>
    node.map((own, claim) => rowOf[sign[claim] === way ? own : reference[claim]]);
  return { from: end(-1), to: end(1) };
}

/**
 * Solves the riskiest open probes in rounds, and screens with more sets whenever that is the cheaper way on. No round
 * starts after `most` operations.
 */
async function narrow(input: AnalysisInput, noise: LeakageNoise, brackets: ClaimBrackets, most: number): Promise<void> {
  const { model, check, stop, progress } = input;
  const { claims, upper } = brackets;
  const system = model.dc();
  const pairs = pairsOf(claims, system);
  const screen = (sets: number): Promise<void> =>
    noise.screen(
      pairs,
      sets,
      () => checkpoint(stop),
      (claim, bracket) => brackets.narrow(claim, widen(bracket, 0, system)),
    );
  progress("screening", 0, 0);
  await screen(1);

  const workPerSolve =
    passesPerSolve(system) * (system.factor.entries + 8 * system.factor.size) + 15 * model.grid.loads.count;
  const spent = new Map<RefinementGoal["name"], number>();
  for (let solved = 0, sets = FIRST_SETS, total = 0; total * workPerSolve < most; ) {
    const open = refinementGoals(brackets, check, true).filter(
      ({ name, work }) => (spent.get(name) ?? 0) * workPerSolve < work,
    );
    let ranked: Int32Array = new Int32Array(0);
    const goal = open.find(({ wants }) => {
      ranked = wantedProbes(brackets, wants, (claim) => usage(upper[claim], claims.limit[claim]));
      return ranked.length > 0;
    });
    if (!goal) return;
    progress("solving nodes", solved, solved + ranked.length);
    let solves = sets;
    // The first round comes before any finer screen, as it shows how high the worst nodes stand.
    if (solved > 0 && check.refine !== "all" && ranked.length > 4 * sets && sets < model.grid.loads.count) {
      await screen(sets);
      sets *= 4;
    } else {
      const round = [...ranked.subarray(0, Math.min(LARGEST_ROUND, 2 * LANES + solved))];
      await settle(input, noise, brackets, round);
      solves = round.length;
      solved += solves;
    }
    spent.set(goal.name, (spent.get(goal.name) ?? 0) + solves);
    total += solves;
  }
}

async function settle(
  { model, stop }: AnalysisInput,
  noise: LeakageNoise,
  brackets: ClaimBrackets,
  probes: number[],
): Promise<void> {
  const system = model.dc();
  for (const block of inParts(brackets.byNet(probes, model.grid), lanesFor(system))) {
    await checkpoint(stop);
    const percentiles = noise.settle(terminalsOf(system, brackets.probes, Int32Array.from(block)));
    for (const [lane, probe] of block.entries()) {
      brackets.solved[probe] = 1;
      for (const claim of brackets.claimsOf(probe)) {
        brackets.narrow(claim, widen(percentiles[lane][sideOf(brackets.claims.sign[claim])], 0, system));
      }
    }
  }
}

function assumptions(check: CheckConfig, { percentile, distribution, shared }: LeakageSettings): Diagnostic {
  const share = percent(percentile);
  const loads = `loads that vary independently${shared ? ", but for the shared factor" : ""}`;
  const basis =
    distribution === "any"
      ? `Each value is a ceiling on the noise that a node stays within on ${share} of dies, for ${loads}.`
      : `Each value is an estimate of the noise that a node stays within on ${share} of dies, from a lognormal fit for ${loads}.`;
  return {
    severity: "note",
    code: "leakage-assumptions",
    message: `${basis} The share is per node, not the yield of the chip.`,
    ...(distribution === "lognormal" && { hint: "distribution: any gives a ceiling that rests on no fit." }),
    ...check.locate("leakage", "distribution"),
  };
}
