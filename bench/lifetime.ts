import { join } from "node:path";
import { type Context, configFor, duration, generatedGrid, type Row, timeCheck, withinRow } from "./context.ts";

const TARGET = 200;
const LOOSE = { drop: "1V", bounce: "1V" };

/** Plausible for copper, and of no real process. */
const METAL = { temperature: "105C", activation: "0.9eV", sigma: 0.3 };
const BLACK = { life: "10y", density: "1MA/cm2", temperature: "105C", exponent: 1, blech: "3000A/cm" };
const KORHONEN = { diffusivity: "2e-8m2/s", modulus: "28GPa", volume: "1.2e-29m3", charge: 10, stress: "200MPa" };
const LAYERS = [{ name: "*", sheet: 0.04, thickness: "500nm" }];

const CASES = [
  { work: "mesh life to 5%", analysis: "lifetime", section: { failure: "mesh", black: BLACK }, target: TARGET },
  { work: "first void by Korhonen", analysis: "lifetime", section: { korhonen: KORHONEN } },
  { work: "first failure over all workloads", analysis: "vectorless-lifetime", section: { black: BLACK } },
];

export async function lifetime(context: Context): Promise<Row[]> {
  const folder = generatedGrid(context, 100_000, "ground");
  const rows = lives(context, folder, "100k nodes", { coordinates: { dbu: 10 } });
  if (!context.ibmpg) return rows;
  const netlist = join(context.ibmpg, "ibmpg1.spice.gz");
  const currents = { groups: [{ name: "chip", match: "*", max: "60%" }] };
  return [...rows, ...lives(context, folder, "ibmpg1", { netlist, currents, coordinates: { dbu: 1 } })];
}

/** A mesh fails once its noise is 20% above the worst of the new grid. */
function lives(context: Context, folder: string, name: string, grid: object): Row[] {
  const argsFor = (check: object): string[] => ["-c", configFor(folder, check, {}, { ...grid, layers: LAYERS })];
  const still = timeCheck(context, argsFor({ analysis: "static", limits: LOOSE }), 2);
  const noise = Object.keys(LOOSE).map((metric) => {
    const worst = still.check.worst.find((entry) => entry.metric === metric);
    return [metric, 1.2 * (worst?.lower ?? 0)];
  });
  return CASES.map(({ work, analysis, section, target }) => {
    const limits = { lifetime: "1h", ...(target && Object.fromEntries(noise)) };
    const electromigration = { ...METAL, ...section };
    const { seconds, check } = timeCheck(context, argsFor({ analysis, limits, electromigration, tolerance: "10%" }));
    const life = check.worst.find(({ metric }) => metric === "lifetime");
    if (check.verdict !== "pass" || !life?.upper) throw new Error(`Expected a pass and a finite life on ${name}.`);
    const error = (life.upper - life.lower) / (life.upper + life.lower);
    if (target && error > 0.05) throw new Error(`The mesh life on ${name} is not within 5%.`);
    return {
      ...withinRow(`\`${analysis}\`, ${work}, ${name}`, seconds, "`static`", still.seconds, target),
      ours: `${duration(seconds)}${error > 0 ? `, ±${(100 * error).toFixed(1)}%` : ""}`,
    };
  });
}
