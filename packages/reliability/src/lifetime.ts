import { type Budgets, buildPolytope } from "@gridgate/bounds";
import { Ageing, type Fate } from "./ageing.ts";
import { type Black, blackWear } from "./black.ts";
import { envelopes } from "./envelope.ts";
import { firstFailure } from "./first-failure.ts";
import { type Korhonen, korhonenWear } from "./korhonen.ts";
import { type MeshLife, type MeshProblem, meshLife, strengths } from "./mesh-life.ts";
import type { Envelope, Wear } from "./wear.ts";
import { type Pause, paddedNoise, type Wiring } from "./wiring.ts";
import { Workloads } from "./workloads.ts";

export interface LifeProblem {
  readonly wiring: Wiring;
  readonly metal: Black | Korhonen;
  /** The life is the time by which this share of chips have failed. */
  readonly share: number;
  /** The relative error to work to. */
  readonly error: number;
  /** Under Black's law, lets a chip live on with open wires. Otherwise it fails with its first wire. */
  readonly mesh?: Pick<MeshProblem, "limits" | "confidence" | "seed">;
  readonly pause: Pause;
  readonly progress?: (stage: string, done: number, total: number) => void;
}

/** What is known so far of a life, in seconds. */
export interface Life {
  readonly lower: number;
  readonly upper: number;
  /** The load currents that `upper` is for. */
  readonly currents: Float64Array;
  /** Under those currents: each wire's median life in the undamaged grid, and the time to the first failure. */
  readonly medians: Float64Array;
  readonly firstFailure: number;
  /** Present if the bracket rests on samples, and so holds only at the problem's confidence. */
  readonly sampled?: MeshLife;
}

/** Chips that are aged under each candidate workload, to choose one. The estimate then uses other chips. */
const PILOT_CHIPS = 6;
/** The search also starts from the worst workloads of this many of the probes that can be driven furthest. */
const PROBES_TRIED = 6;

/** Narrower and narrower brackets on the life under constant load currents. */
export async function* lifetime(problem: LifeProblem, currents: Float64Array): AsyncGenerator<Life> {
  const life = await firstFailureUnder(problem, wearOf(problem), currents);
  const mesh = meshOf(problem);
  if (!mesh) return yield life;
  // A chip that is within its limits when new lasts at least until its first open.
  const [{ life: unworn }] = await pilot(mesh, currents, 1, 0, problem.pause);
  if (unworn === 0) return yield { ...life, lower: 0, upper: 0 };
  yield { ...life, upper: Infinity };
  if (life.lower === Infinity) return;
  for await (const sampled of sample(problem, mesh, currents)) {
    const lower = Math.max(life.lower, sampled.lower);
    yield { ...life, lower, upper: Math.max(lower, sampled.upper), sampled };
  }
}

/**
 * Narrower and narrower brackets on the shortest life that any constant currents within the budgets give.
 *
 * `upper` is the life under the worst workload that a search finds, which starts from `starts` among others. `lower` is
 * the first failure with every wire at its own worst, which no workload can undercut. It bounds a mesh life only if the
 * new grid is within its limits under every workload: that is for the caller to prove.
 */
export async function* worstLifetime(
  problem: LifeProblem,
  budgets: Budgets,
  starts: readonly Float64Array[] = [],
): AsyncGenerator<Life> {
  const { wiring, metal, share, error, pause, progress } = problem;
  const wear = wearOf(problem);
  const mesh = meshOf(problem);
  const polytope = buildPolytope(budgets);
  const workloads = new Workloads(wiring, wear.probes, polytope);
  const tried: Life[] = [];
  const attempt = async (currents: Float64Array): Promise<void> => {
    progress?.("searching workloads", 0, 0);
    for (const candidate of [currents, await workloads.ascend(currents, pause)]) {
      if (tried.some((other) => other.currents.every((amperes, load) => amperes === candidate[load]))) continue;
      tried.push(await firstFailureUnder(problem, wear, candidate));
    }
  };
  const soonest = (): Life => tried.reduce((best, life) => (life.upper < best.upper ? life : best));
  const bracket = (lower: number): Life => {
    const life = soonest();
    return mesh ? { ...life, lower, upper: Infinity } : { ...life, lower: Math.min(lower, life.upper) };
  };
  for (const start of [workloads.even(), ...starts]) await attempt(start);
  yield bracket(0);

  const isNarrow = (bound: number, best: number): boolean => best <= bound * (1 + error / 2);
  let [lower, ranked] = [0, new Int32Array(0)];
  const boundUnder = async (envelope: Envelope): Promise<number> =>
    firstFailure(await wear.shortestLives(envelope, pause), metal.sigma, share);
  progress?.("bounding wires", 0, 0);
  for await (const envelope of envelopes(wiring, wear.probes, polytope, pause)) {
    const { solved, done } = envelope;
    progress?.("bounding wires", done, solved.length);
    lower = await boundUnder(envelope);
    ranked = Int32Array.from(solved.keys()).sort((a, b) => solved[b] - solved[a]);
    yield bracket(lower);
    if (lower === Infinity) return;
    if (done === solved.length || isNarrow(lower, await boundUnder({ ...envelope, most: solved }))) break;
  }
  for (const probe of ranked.subarray(0, PROBES_TRIED)) await attempt(workloads.against(probe));
  yield bracket(lower);
  if (!mesh) return;

  const chosen = await shortestLived(mesh, tried, pause);
  for await (const sampled of sample(problem, mesh, chosen.currents)) {
    yield { ...chosen, lower: Math.min(lower, sampled.upper), upper: sampled.upper, sampled };
  }
}

function wearOf({ wiring, metal }: LifeProblem): Wear {
  return metal.law === "black" ? blackWear(wiring, metal) : korhonenWear(wiring, metal);
}

function meshOf({ wiring, metal, share, error, mesh }: LifeProblem): MeshProblem | undefined {
  return mesh && metal.law === "black" ? { ...mesh, wiring, black: metal, share, error } : undefined;
}

async function firstFailureUnder(problem: LifeProblem, wear: Wear, currents: Float64Array): Promise<Life> {
  const { wiring, metal, share, pause } = problem;
  const medians = await wear.lives(paddedNoise(wiring, currents), pause);
  const life = firstFailure(medians, metal.sigma, share);
  return { lower: life, upper: life, currents, medians, firstFailure: life };
}

function sample({ pause, progress }: LifeProblem, mesh: MeshProblem, currents: Float64Array): AsyncGenerator<MeshLife> {
  progress?.("ageing chips", 0, 0);
  return meshLife(mesh, currents, pause);
}

/** Ages a few chips that `meshLife` does not draw, the same ones for any currents. */
async function pilot(
  { wiring, black, limits, seed }: MeshProblem,
  currents: Float64Array,
  chips: number,
  horizon: number,
  pause: Pause,
): Promise<Fate[]> {
  const ageing = new Ageing(wiring, black, limits, currents);
  const draw = strengths(wiring, black.sigma, ~seed);
  const fates: Fate[] = [];
  try {
    while (fates.length < chips) fates.push(await ageing.run(draw(), horizon, pause));
  } finally {
    ageing.release();
  }
  return fates;
}

/** The workload whose middle pilot chip fails first. No chip is followed past the best so far. */
async function shortestLived(mesh: MeshProblem, tried: readonly Life[], pause: Pause): Promise<Life> {
  const candidates = tried.toSorted((a, b) => a.upper - b.upper || 0);
  let [chosen, shortest] = [candidates[0], Infinity];
  for (const candidate of candidates.length > 1 ? candidates : []) {
    const fates = await pilot(mesh, candidate.currents, PILOT_CHIPS, shortest, pause);
    const middle = Float64Array.from(fates, ({ life }) => life).sort()[PILOT_CHIPS >> 1];
    if (middle < shortest) [chosen, shortest] = [candidate, middle];
  }
  return chosen;
}
