import { GROUND } from "@gridgate/netlist";
import { METRICS, RULES } from "@gridgate/results";
import { passesPerSolve } from "@gridgate/simulation";
import type { Graph, NodeBounds } from "@gridgate/timing";
import { emptyClaims } from "../../claims/claims.ts";
import { type AnalysisInput, type Findings, withClaims } from "../../claims/findings.ts";
import type { CheckConfig } from "../../config/config.ts";
import { DEFAULT_TOLERANCE } from "../../config/limits.ts";
import { Stopped } from "../../jobs/stop.ts";
import { analyseVectorless } from "../vectorless/analyse.ts";
import { VECTORLESS_DC } from "../vectorless-dc.ts";

/** Up to this many operations, every tap gets a solve of its own. Beyond it, most are bounded by screening. */
const EVERY_TAP_WORK = 2e9;

const NOISE = { supply: ["drop", "overshoot"], ground: ["bounce", "undershoot"] } as const;

/** How far each cell's rails can move either way, proved by a vectorless check of their nodes. */
export async function boundRails(
  input: AnalysisInput,
  graph: Graph,
): Promise<NodeBounds & Pick<Findings, "diagnostics">> {
  const { model, check } = input;
  const { nets, netOf, circuit, loads } = model.grid;
  const nodes = Int32Array.from(new Set(graph.sites.flatMap(({ supply, ground }) => [supply, ground])))
    .filter((node) => node !== GROUND)
    .sort();
  const claims = emptyClaims(2 * nodes.length);
  for (let claim = 0; claim < claims.count; claim++) {
    const node = nodes[claim >> 1];
    const metric = METRICS.indexOf(NOISE[nets[netOf[node]].kind][claim % 2]);
    claims.node[claim] = node;
    claims.metric[claim] = metric;
    claims.sign[claim] = RULES[metric].sign as number;
    claims.limit[claim] = graph.volts[graph.volts.length - 1];
  }
  const solves = check.step ? (8 * (check.window as number)) / check.step : 1;
  const work =
    nodes.length * solves * (passesPerSolve(model.roughDc()) * model.roughDc().factor.entries + 15 * loads.count);
  const refine = work <= EVERY_TAP_WORK ? "all" : check.refine;
  const own: CheckConfig = { ...check, refine, instants: "steps", tolerance: DEFAULT_TOLERANCE };
  const analyse = check.step ? analyseVectorless : VECTORLESS_DC.analyse;
  const { upper, stopped, diagnostics } = await analyse(withClaims({ ...input, check: own }, claims));
  if (stopped) throw new Stopped(stopped);
  const [rise, fall] = [new Float64Array(circuit.nodes.count), new Float64Array(circuit.nodes.count)];
  for (const [claim, volts] of upper.entries()) (claims.sign[claim] > 0 ? rise : fall)[claims.node[claim]] = volts;
  return { rise, fall, diagnostics };
}
