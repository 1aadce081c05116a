import {
  type Context,
  configFor,
  duration,
  generatedGrid,
  gigabytes,
  type Row,
  size,
  solvedShare,
  type Timed,
  timeCheck,
  times,
} from "./context.ts";

const LOOSE = { drop: "1V", bounce: "1V" };

/** Limits at `factor` times each metric's worst value in a finished check. */
export function limitsAt({ check }: Timed, factor: number): Record<string, number> {
  return Object.fromEntries(check.worst.toReversed().map(({ metric, lower }) => [metric, factor * lower]));
}

export async function fullChip(context: Context): Promise<Row[]> {
  const rows: Row[] = [];
  const runs = [100_000, 300_000, 1_000_000].map((nodes) => {
    const folder = generatedGrid(context, nodes, "ground");
    const run = (analysis: string, limits: object, currents?: object): Timed =>
      timeCheck(context, ["-c", configFor(folder, { analysis, limits }, currents)]);
    const still = run("static", LOOSE);
    const verdict = (name: string, limits: object, expected: string, currents?: object): Row => {
      const { seconds, bytes, check } = run("vectorless-dc", limits, currents);
      if (check.verdict !== expected) throw new Error(`Expected ${expected} with ${name}, and got ${check.verdict}.`);
      const met = seconds <= 3 * still.seconds && bytes <= 3e9 && check.nodes.solved < 0.01 * check.nodes.total;
      return {
        work: `\`vectorless-dc\` verdict, ${size(nodes)} nodes, ${name}`,
        ours: `${duration(seconds)}, ${gigabytes(bytes)}, ${solvedShare(check)}`,
        peer: `\`static\`: ${duration(still.seconds)}, ${gigabytes(still.bytes)}`,
        ratio: `${times(seconds / still.seconds)} the time`,
        ...(nodes === 1_000_000 && { target: "at most 3x, 3 GB and 1% solved", met }),
      };
    };
    const worst = run("vectorless-dc", LOOSE);
    rows.push(verdict("limit 10% above the worst", limitsAt(worst, 1.1), "pass"));
    if (nodes === 1_000_000) rows.push(verdict("limit 10% below the worst", limitsAt(worst, 0.9), "fail"));
    return { run, verdict };
  });
  // A budget this tight binds around every node, so the all-peak bound proves nothing and the pins do all the work.
  const tight = { groups: [{ name: "chip", match: "*", max: "0.2%" }] };
  const [{ run, verdict }] = runs;
  rows.push(
    verdict(
      "chip budget 0.2%, limit 10% above the worst",
      limitsAt(run("vectorless-dc", LOOSE, tight), 1.1),
      "pass",
      tight,
    ),
  );
  return rows;
}
