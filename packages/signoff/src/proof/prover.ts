import { GROUND } from "@gridgate/netlist";
import { FIXED, LANES, lanesFor, type PinnedGrid } from "@gridgate/simulation";
import type { AnalysisInput } from "../analyses/analysis.ts";
import { BranchScreening } from "../branches/screening.ts";
import { isBranch } from "../claims.ts";
import { usage } from "../ranking.ts";
import { checkpoint } from "../stop.ts";
import { type Errand, errands, hasFailed, spreadOut, standings, wantedProbes } from "./agenda.ts";
import { type Answer, type Batch, inParts } from "./batch.ts";
import type { Ledger } from "./ledger.ts";
import { inOrder } from "./pool.ts";
import { Screening } from "./screening.ts";
import { type Allowance, type Probe, SIGNS, sideOf, type Target, type Task, widen, workPerProbe } from "./task.ts";

export interface Plan {
  readonly task: Task;
  /** By metric, and for bounds that must hold between breakpoints. */
  readonly allowances: readonly Allowance[];
  readonly envelope: Allowance;
  /** Present if screening is sound for some of the grid. */
  readonly pinned?: PinnedGrid;
  /** A guess at a claim's noise. It only decides what is solved first. */
  estimate(claim: number): number;
}

const LARGEST_ROUND = 32 * LANES;

/**
 * Narrows the ledger in rounds: pick the riskiest open probes, solve them, and let screening pass on what they show to
 * the rest. A round is planned before it starts and read in a fixed order, so the number of threads changes nothing.
 */
export async function prove(input: AnalysisInput, plan: Plan, ledger: Ledger): Promise<void> {
  const { model, check, stop } = input;
  const { claims, upper } = ledger;
  const provable = Number.isFinite(plan.task.tailGain);
  const screening = plan.pinned && provable ? await startScreening(input, plan, plan.pinned, ledger) : undefined;
  const screensBranches = claims.gain && !plan.task.system.dynamics && check.refine === "verdict";
  const branches = screensBranches ? new BranchScreening(input, plan.task, ledger) : undefined;
  // An unbounded claim outranks every bounded one. In time, a branch's bound says little of its value.
  const risk = (claim: number): number => {
    if (plan.task.system.dynamics && isBranch(claims, claim)) return usage(plan.estimate(claim), claims.limit[claim]);
    const share = usage(upper[claim] < Infinity ? upper[claim] : plan.estimate(claim), claims.limit[claim]);
    return upper[claim] < Infinity ? share : 1e6 * share;
  };
  // An iterative solve is dear, so its rounds start smaller.
  const block = plan.task.system.factor.iteration ? lanesFor(plan.task.system) : LANES;
  const firstRound = 2 * block;
  const spent = new Map<Errand["name"], number>();
  for (let solved = 0; ; ) {
    screening?.tighten(ledger);
    await branches?.tighten();
    await checkpoint(stop);
    let chosen: number[] = [];
    let wanted = 0;
    for (const { name, work, wants } of errands(ledger, check, provable)) {
      const room = Math.max(firstRound, work / workPerProbe(plan.task)) - (spent.get(name) ?? 0);
      const ranked = room >= block ? wantedProbes(ledger, wants, risk) : [];
      if (ranked.length === 0) continue;
      wanted = Math.min(ranked.length, Math.floor(room));
      const size = Math.min(
        LARGEST_ROUND,
        firstRound * Math.ceil((solved + 1) / (2 * firstRound)),
        block * Math.floor(room / block),
      );
      chosen = spreadOut(ledger, ranked as Int32Array, size, model.neighbourhoods(), model.grid.circuit.nodes.count);
      spent.set(name, (spent.get(name) ?? 0) + Math.max(block, chosen.length));
      break;
    }
    if (chosen.length === 0) return;
    const [before, total] = [solved, solved + wanted];
    const spread = !plan.task.system.dynamics && (solved === 0 || hasFailed(ledger));
    input.progress("solving nodes", before, total);
    await solveRound(input, plan, ledger, screening, chosen, spread, (done) =>
      input.progress("solving nodes", before + done, total),
    );
    solved += chosen.length;
  }
}

/** Screening in time rests on bounds at both ends of every inductor, so those are solved first. */
async function startScreening(
  { model, pool, stop, progress }: AnalysisInput,
  plan: Plan,
  pinned: PinnedGrid,
  { claims }: Ledger,
): Promise<Screening> {
  const { task } = plan;
  const { nets, netOf } = model.grid;
  const needed = nets.map((): Probe["sides"][number][] => [undefined, undefined]);
  for (let claim = 0; claim < claims.count; claim++) {
    const side = sideOf(claims.sign[claim]);
    needed[netOf[claims.node[claim]]][side] = [];
    if (claims.reference[claim] !== GROUND) needed[netOf[claims.reference[claim]]][1 - side] = [];
  }
  // A side that no claim on its net reads is left unbounded, unless leakage or a supply joins the net to another.
  const sidesAt = (node: number): Probe["sides"] => (pinned.netsApart ? (needed[netOf[node]] ?? []) : [[], []]);
  const probes = Array.from(
    pinned.boundary,
    (node): Probe => ({ from: FIXED, to: task.system.rowOf[node], sides: sidesAt(node) }),
  );
  const bounds: number[][] = [];
  pool.expect(probes.length * workPerProbe(task));
  await inOrder(
    inParts(probes, lanesFor(task.system)).map((block) => pool.run("survey", task, block, stop)),
    (swept) => {
      for (const { sides } of swept) bounds.push(sides.map(({ envelope }) => widenEnvelope(plan, envelope)));
      progress("bounding the package", bounds.length, probes.length);
    },
  );
  const amperes = new Float64Array(model.grid.loads.count);
  const { load, peak, duty } = task.polytope;
  for (let slot = 0; slot < load.length; slot++) amperes[load[slot]] = task.mean ? peak[slot] * duty[slot] : peak[slot];
  return new Screening(model.grid, pinned, amperes, bounds);
}

async function solveRound(
  { model, check, pool, stop }: AnalysisInput,
  plan: Plan,
  ledger: Ledger,
  screening: Screening | undefined,
  chosen: readonly number[],
  spread: boolean,
  progress: (done: number) => void,
): Promise<void> {
  const { task } = plan;
  const { claims } = ledger;
  const netOf = (probe: number): number => model.grid.netOf[ledger.probes.to[probe]];
  // The solver skips a net that no lane of a block touches.
  const sorted = chosen.toSorted((a, b) => netOf(a) - netOf(b) || a - b);
  const pins = screening?.watch(ledger, sorted);
  const enough = check.refine === "all" ? undefined : standings(ledger).listed;
  const lanes = lanesFor(task.system);
  const blocks = inParts(sorted, lanes);
  const batches = blocks.map((block, index): Batch => {
    const rows = pins?.rows.slice(index * lanes, (index + 1) * lanes);
    return {
      probes: block.map((probe) => probeFor(plan, ledger, ledger.claimsOf(probe), enough)),
      pins: pins && rows?.some((row) => row !== FIXED) ? { rows, watched: pins.watched } : undefined,
      spread,
    };
  });

  const absorb = ({ brackets, envelopes, columns, reached }: Answer, index: number): void => {
    for (const [lane, probe] of blocks[index].entries()) {
      ledger.solved[probe] = 1;
      for (const claim of ledger.claimsOf(probe)) {
        ledger.narrow(
          claim,
          widen(brackets[lane][sideOf(claims.sign[claim])], plan.allowances[claims.metric[claim]], task.system),
        );
      }
      const row = batches[index].pins?.rows[lane] ?? FIXED;
      for (const side of SIGNS.keys()) {
        if (!columns || row === FIXED || !batches[index].probes[lane].sides[side]) continue;
        screening?.pin(row, side, widenEnvelope(plan, envelopes[lane][side]), columns[lane]);
      }
    }
    if (reached) takeReached(plan, ledger, reached);
    progress(Math.min(chosen.length, (index + 1) * lanes));
  };
  pool.expect(chosen.length * workPerProbe(task));
  await inOrder(
    batches.map((batch) => pool.run("batch", task, batch, stop)),
    absorb,
  );
}

/** The probe that serves the given claims, which share their rows. `enough` is a usage for each metric. */
export function probeFor(plan: Plan, ledger: Ledger, served: readonly number[], enough?: readonly number[]): Probe {
  const { claims, probeOf } = ledger;
  const sides: (Target[] | undefined)[] = [undefined, undefined];
  for (const claim of served) {
    const [side, metric, limit] = [sideOf(claims.sign[claim]), claims.metric[claim], claims.limit[claim]];
    const target = { limit, enough: enough ? enough[metric] * limit : -1, allowance: plan.allowances[metric] };
    if (
      !sides[side]?.some(
        (other) => other.limit === limit && other.allowance === target.allowance && other.enough === target.enough,
      )
    ) {
      sides[side] = [...(sides[side] ?? []), target];
    }
  }
  const probe = probeOf[served[0]];
  return { from: plan.task.probes.from[probe], to: plan.task.probes.to[probe], gain: ledger.gainAt(probe), sides };
}

export function takeReached({ allowances, task }: Plan, ledger: Ledger, reached: Float64Array): void {
  const { metric } = ledger.claims;
  ledger.reach(
    reached,
    (claim, volts) => widen({ lower: volts, upper: volts }, allowances[metric[claim]], task.system).lower,
  );
}

function widenEnvelope({ envelope, task }: Plan, upper: number): number {
  return widen({ lower: 0, upper }, envelope, task.system).upper;
}
