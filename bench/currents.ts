import { join } from "node:path";
import {
  type Context,
  configFor,
  duration,
  generatedGrid,
  type Row,
  type Timed,
  timeCheck,
  withinRow,
} from "./context.ts";

const TARGET = 20;
const LOOSE = { drop: "1V", bounce: "1V" };

/** The layers of a generated grid, a supply's and a ground's together, and the vias between them. */
const LAYERS = [0, 2, 4, 6].flatMap((low) => [
  [`n${low}`, `n${low + 1}`],
  ...(low > 0 ? [[`n${low - 2}-n${low}`, `n${low - 1}-n${low + 1}`]] : []),
]);

type Run = (analysis: string, limits: object) => Timed;

export async function currents(context: Context): Promise<Row[]> {
  const folder = generatedGrid(context, 100_000, "ground");
  const runner =
    (groups: object, grid: object = {}): Run =>
    (analysis, limits) =>
      timeCheck(context, ["-c", configFor(folder, { analysis, limits }, groups, grid)]);
  const generated = runner({});
  const rows = verdicts("100k nodes", generated, [
    ["one limit", [{}]],
    ["a limit for each layer", LAYERS.map((layer) => ({ layer }))],
  ]);
  if (!context.ibmpg) return rows;

  const blocks = Array.from({ length: 16 }, (_, block) => `B${block >> 2}${block & 3}`);
  const groups = [
    ...blocks.map((name) => ({ name, match: `i${name}_*`, max: "50%", balanced: true })),
    { name: "chip", match: "*", max: "30%" },
  ];
  const ibm = runner({ groups }, { netlist: join(context.ibmpg, "ibmpg1.spice.gz") });
  return [...rows, ...verdicts("ibmpg1", ibm, [["one limit", [{}]]])];
}

/** For each set of rules, a verdict with every rule's limit 10% above the worst of the resistors that it selects. */
function verdicts(grid: string, run: Run, cases: readonly (readonly [string, readonly object[]])[]): Row[] {
  const still = Math.min(run("static", LOOSE).seconds, run("static", LOOSE).seconds);
  return cases.map(([name, rules]) => {
    const current = rules.map((rule) => {
      const [worst] = run("vectorless-dc", { current: [{ ...rule, max: "10A" }] }).check.worst;
      return { ...rule, max: 1.1 * worst.lower };
    });
    const { seconds, check } = run("vectorless-dc", { current });
    if (check.verdict !== "pass") throw new Error(`Expected a pass on ${grid} with ${name}, and got ${check.verdict}.`);
    const [solved, total] = [check.nodes.solved, check.nodes.total].map((count) => count.toLocaleString("en-US"));
    return {
      ...withinRow(`\`vectorless-dc\` current verdict, ${grid}, ${name}`, seconds, "`static`", still, TARGET),
      ours: `${duration(seconds)}, ${solved} of ${total} resistors solved`,
    };
  });
}
