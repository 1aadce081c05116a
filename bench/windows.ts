import { writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  type Context,
  configFor,
  duration,
  fasterRow,
  generatedGrid,
  type Row,
  solvedShare,
  type Timed,
  timeCheck,
  times,
} from "./context.ts";

const WINDOW = { analysis: "vectorless", step: "10ps", window: "1ns", limits: { drop: "10%", bounce: "10%" } };
const AT_STEPS = { ...WINDOW, instants: "steps" };
const DUTY = { sources: [{ match: "*", duty: "30%" }] };

function verdictRow(work: string, { seconds, check }: Timed): Row {
  return { work, ours: `${check.verdict} in ${duration(seconds)}, ${solvedShare(check)}`, peer: "", ratio: "" };
}

/** Whole-grid `vectorless` verdicts, on every core, and what a second worker gains. */
export async function windows(context: Context): Promise<Row[]> {
  const run = (
    nodes: number,
    decaps: "ground" | "between",
    check: object,
    currents: object,
    ...flags: string[]
  ): Timed => timeCheck(context, ["-c", configFor(generatedGrid(context, nodes, decaps), check, currents), ...flags]);
  const [one, two] = ["1", "2"].map((jobs) => run(6000, "between", AT_STEPS, {}, "--jobs", jobs));
  const both = (work: string, timed: (check: object) => Timed): Row[] => {
    const [atSteps, always] = [AT_STEPS, WINDOW].map(timed);
    const ratio = `${times(always.seconds / atSteps.seconds)} the time`;
    return [
      verdictRow(work, atSteps),
      { ...verdictRow("The same at every instant", always), peer: "the row above", ratio },
    ];
  };
  const { scratch, ibmpg } = context;
  return [
    fasterRow(`Two workers, 6k nodes, ${solvedShare(two.check)}`, two.seconds, "one worker", one.seconds, 1.8),
    ...both("3k nodes, decaps between the nets, 100 steps, 30% duty", (check) => run(3000, "between", check, DUTY)),
    ...both("46k nodes, decaps to node 0, 100 steps, 30% duty", (check) => run(46_000, "ground", check, DUTY)),
    ...(ibmpg
      ? both("ibmpg1t, 30 steps, 30% duty, limit 20%", (check) =>
          timeCheck(context, ["-c", ibmConfig(scratch, ibmpg, check)]),
        )
      : []),
  ];
}

/** Each of the 16 blocks is balanced and may draw half of its peak, and the chip 30%. */
function ibmConfig(scratch: string, ibmpg: string, check: object): string {
  const blocks = Array.from({ length: 16 }, (_, block) => `B${block >> 2}${block & 3}`);
  const groups = [
    ...blocks.map((name) => ({ name, match: `i${name}_*`, max: "50%", balanced: true })),
    { name: "chip", match: "*", max: "30%" },
  ];
  const checks = [{ ...check, name: "bench", window: "300ps", limits: { drop: "20%", bounce: "20%" } }];
  const path = join(scratch, "ibmpg1t.yml");
  const grid = { name: "ibm", netlist: join(ibmpg, "ibmpg1t.spice.gz"), currents: { ...DUTY, groups }, checks };
  writeFileSync(path, JSON.stringify({ version: 1, grids: [grid] }));
  return path;
}
