// Proofs in time of whole grids, against release 0.1.0.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { generate } from "@gridgate/generator";
import type { CheckResult } from "@gridgate/results";
import {
  type Context,
  configFor,
  duration,
  fasterRow,
  generatedGrid,
  gigabytes,
  type Row,
  solvedShare,
  type Timed,
  timeCheck,
  times,
  withinRow,
} from "./context.ts";
import { paceOf, releasedDist } from "./released.ts";

/** The release has no `instants`, and reads the noise at the steps. */
const WINDOW = { analysis: "vectorless", step: "10ps", window: "1ns" };
const AT_STEPS = { ...WINDOW, instants: "steps" };
const DUTY = { sources: [{ match: "*", duty: "30%" }] };
const LOOSE = limitsAt(0.9);

function limitsAt(volts: number): { limits: object } {
  return { limits: { drop: volts, bounce: volts } };
}

/** The highest value that some currents are known to reach. */
function worstOf({ worst }: CheckResult): number {
  return Math.max(...worst.map(({ lower }) => lower));
}

function outcome({ seconds, check }: Timed): string {
  return `${check.verdict} in ${duration(seconds)}, ${solvedShare(check)}`;
}

function againstRelease(work: string, ours: Timed, peer: string, seconds: number, factor: number): Row {
  const row = fasterRow(work, ours.seconds, peer, seconds, factor);
  return { ...row, ours: outcome(ours), met: row.met && ours.check.verdict === "pass" };
}

function everyInstantRow(ours: Timed, atSteps: Timed): Row {
  const ratio = `${times(ours.seconds / atSteps.seconds)} the time`;
  return { work: "The same at every instant", ours: outcome(ours), peer: "the row above", ratio };
}

export async function perNode(context: Context): Promise<Row[]> {
  const folder = generatedGrid(context, 283_000, "between");
  const nodes = Array.from({ length: 16 }, (_, rank) => `n1_${8 + 18 * rank}00_${8 + 2 * ((rank * 53) % 137)}00`);
  const rows: Row[] = [];
  for (const currents of [{}, DUTY]) {
    const secondsOf = async (dist: string, check: object): Promise<number> =>
      (
        await paceOf(
          dist,
          configFor(folder, { ...check, limits: { drop: 0.9 }, nodes, refine: "all" }, currents),
          16,
          1,
        )
      ).seconds;
    const ours = await secondsOf(join(context.scratch, "dist"), AT_STEPS);
    const work = `One node to 1 mV, generated, 283k nodes, 100 steps${currents === DUTY ? ", 30% duty" : ""}`;
    rows.push(fasterRow(work, ours, "0.1.0", await secondsOf(releasedDist(context), WINDOW), 4));
    const always = await secondsOf(join(context.scratch, "dist"), WINDOW);
    rows.push(withinRow("The same at every instant", always, "the row above", ours));
  }
  return rows;
}

export async function realChips(context: Context): Promise<Row[]> {
  return [
    ...(context.ibmpg ? ibmRows(context, context.ibmpg) : []),
    ...(context.chiplet ? chipletRows(context, context.chiplet) : []),
  ];
}

function writeConfig({ scratch }: Context, netlist: string, currents: object, check: object): string[] {
  const path = join(scratch, "real.yml");
  const grid = { name: "real", netlist, currents, checks: [{ name: "bench", ...check }] };
  writeFileSync(path, JSON.stringify({ version: 1, grids: [grid] }));
  return ["-c", path];
}

/** Each of the 16 blocks is balanced and may draw half of its peak, and the chip 30%. */
function ibmRows(context: Context, ibmpg: string): Row[] {
  const blocks = Array.from({ length: 16 }, (_, block) => `B${block >> 2}${block & 3}`);
  const groups = [
    ...blocks.map((name) => ({ name, match: `i${name}_*`, max: "50%", balanced: true })),
    { name: "chip", match: "*", max: "30%" },
  ];
  const run = (check: object, currents: object, dist?: string): Timed =>
    timeCheck(context, writeConfig(context, join(ibmpg, "ibmpg1t.spice.gz"), { ...currents, groups }, check), 1, {
      dist,
    });
  const short = { window: "300ps" };
  const worst = worstOf(run({ ...AT_STEPS, ...short, ...LOOSE, nodes: { riskiest: 16 } }, DUTY).check);
  const near = { ...short, ...limitsAt(1.1 * worst) };
  const ours = run({ ...AT_STEPS, ...near }, DUTY);
  const released = run({ ...WINDOW, ...near }, DUTY, releasedDist(context));
  const gross = { ...AT_STEPS, step: "100ps", window: "2ns", limits: { drop: "5%", bounce: "5%" } };
  const [failing, few] = [gross, { ...gross, nodes: { riskiest: 16 } }].map((check) => run(check, {}));
  return [
    againstRelease("ibmpg1t, 30 steps, 30% duty, limit 10% above the worst", ours, "0.1.0", released.seconds, 10),
    everyInstantRow(run({ ...WINDOW, ...near }, DUTY), ours),
    {
      ...withinRow("ibmpg1t, 20 steps of 100 ps, failing grossly", failing.seconds, "`riskiest: 16`", few.seconds, 4),
      ours: outcome(failing),
    },
  ];
}

function chipletRows(context: Context, deck: string): Row[] {
  const run = (check: object, dist?: string): Timed =>
    timeCheck(context, writeConfig(context, deck, {}, { ...check, window: "200ps", limits: { drop: "90%" } }), 1, {
      dist,
    });
  const [ours, released] = [run(AT_STEPS), run(WINDOW, releasedDist(context))];
  const ratio = `${times(ours.seconds / released.seconds)} the time`;
  return [
    { work: "A chiplet on an interposer, 20 steps", ours: outcome(ours), peer: `0.1.0: ${outcome(released)}`, ratio },
    everyInstantRow(run(WINDOW), ours),
  ];
}

/** The release solves every node of these grids, so its time is that of a sample, scaled up. */
async function generatedRows(
  context: Context,
  folder: string,
  work: string,
  volts: number,
  sample: number,
  factor: number,
): Promise<Row[]> {
  const run = (check: object): Timed => timeCheck(context, ["-c", configFor(folder, { ...check, ...limitsAt(volts) })]);
  const ours = run(AT_STEPS);
  const { seconds, total } = await paceOf(
    releasedDist(context),
    configFor(folder, { ...WINDOW, ...limitsAt(volts) }),
    sample,
  );
  return [
    againstRelease(work, ours, `0.1.0, from ${sample} nodes`, seconds * total, factor),
    everyInstantRow(run(WINDOW), ours),
  ];
}

export async function storedProof(context: Context): Promise<Row[]> {
  const folder = generatedGrid(context, 46_000, "between");
  const out = join(context.scratch, "nightly");
  const nightly = timeCheck(context, ["-c", configFor(folder, { ...AT_STEPS, ...LOOSE }), "--store-proof"], 1, { out });
  const worst = worstOf(nightly.check);
  writeFileSync(join(folder, "edited.sp"), withWeakStraps(readFileSync(join(folder, "grid.sp"), "utf8")));
  const edited = configFor(folder, { ...AT_STEPS, ...limitsAt(1.05 * worst) }, {}, { netlist: "edited.sp" });
  const [warm, cold] = [["--proof", out], []].map((flags) => timeCheck(context, ["-c", edited, ...flags]));
  const carried = fasterRow(
    "The same grid with 20 straps edited, limit 5% above the worst, from that proof",
    warm.seconds,
    "",
    cold.seconds,
    20,
  );
  return [
    ...(await generatedRows(context, folder, "46k nodes, limit 25% above the worst", 1.25 * worst, 256, 15)),
    { work: "46k nodes, `--store-proof`", ours: outcome(nightly), peer: "", ratio: "" },
    { ...carried, ours: outcome(warm), peer: `cold: ${outcome(cold)}` },
  ];
}

/** Doubles 20 resistors, spread evenly over the third layer of both nets. */
function withWeakStraps(deck: string): string {
  const strap = /^(R\d+ (n[45])_\S+ \2_\S+) (\S+)$/gm;
  const stride = Math.floor([...deck.matchAll(strap)].length / 20);
  let rank = 0;
  return deck.replace(strap, (card, head, _, ohms) => (++rank % stride === 0 ? `${head} ${2 * ohms}` : card));
}

/** On these grids the worst is taken from the 16 riskiest nodes. The true one may be higher, which only tightens the limit. */
function riskiestWorst(context: Context, folder: string): number {
  return worstOf(
    timeCheck(context, ["-c", configFor(folder, { ...AT_STEPS, ...LOOSE, nodes: { riskiest: 16 } })]).check,
  );
}

export function largeChip(context: Context): Promise<Row[]> {
  const folder = generatedGrid(context, 283_000, "between");
  return generatedRows(
    context,
    folder,
    "283k nodes, limit twice the worst",
    2 * riskiestWorst(context, folder),
    32,
    100,
  );
}

export async function millionNodes(context: Context): Promise<Row[]> {
  const run = timeCheck(context, [
    "-c",
    configFor(generatedGrid(context, 1_000_000, "between"), { ...AT_STEPS, ...LOOSE }),
  ]);
  const work = `1M nodes, limit ${times(0.9 / worstOf(run.check))} the worst found`;
  return [{ work, ours: `${outcome(run)}, ${gigabytes(run.bytes)}`, peer: "", ratio: "" }];
}

export async function longTransient(context: Context): Promise<Row[]> {
  const folder = join(context.scratch, "transient");
  generate(folder, { nodes: 150_000, decaps: "between", transient: true });
  const check = { analysis: "transient", step: "10ps", window: "10ns", ...LOOSE };
  const args = ["-c", configFor(folder, check, {}, { currents: undefined })];
  const [ours, released] = [undefined, releasedDist(context)].map((dist) => timeCheck(context, args, 1, { dist }));
  const row = fasterRow("`transient`, generated, 150k nodes, 1,000 steps", ours.seconds, "0.1.0", released.seconds, 3);
  return [{ ...row, ratio: `${times(ours.seconds / released.seconds)} the time` }];
}
