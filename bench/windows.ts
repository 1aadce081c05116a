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
  const [one, two] = ["1", "2"].map((jobs) => run(6000, "between", { ...AT_STEPS, risk: 0 }, {}, "--jobs", jobs));
  const both = (work: string, timed: (check: object) => Timed): Row[] => {
    const [atSteps, always] = [AT_STEPS, WINDOW].map(timed);
    const ratio = `${times(always.seconds / atSteps.seconds)} the time`;
    return [
      verdictRow(work, atSteps),
      { ...verdictRow("The same at every instant", always), peer: "the row above", ratio },
    ];
  };
  return [
    fasterRow(
      `Two workers, 6k nodes, \`risk: 0\`, ${solvedShare(two.check)}`,
      two.seconds,
      "one worker",
      one.seconds,
      1.8,
    ),
    ...both("3k nodes, decaps between the nets, 100 steps, 30% duty", (check) => run(3000, "between", check, DUTY)),
    ...both("46k nodes, decaps to node 0, 100 steps, 30% duty", (check) => run(46_000, "ground", check, DUTY)),
  ];
}
