import { readdirSync, readFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { expect, test } from "vitest";
import { parse, stringify } from "yaml";
import { ROOT } from "../scripts/workspace.ts";
import { gridgate, readCsv, tempFolder } from "./support.ts";
import { hasShared, SHARED } from "./third-party.ts";

const OWN = join(ROOT, "fixtures", "cases");
const folders = [
  ...readdirSync(OWN, { withFileTypes: true }).flatMap((entry) => (entry.isDirectory() ? [join(OWN, entry.name)] : [])),
  ...(hasShared ? ["ibmpg1-dc", "ibmpg1t-window"].map((name) => join(SHARED, "cases", name)) : []),
];

test.each(folders.map((folder) => [basename(folder), folder]))("every row of %s holds", async (_, folder) => {
  const config = parse(readFileSync(join(folder, "gridgate.yml"), "utf8"));
  const [grid] = config.grids;
  const isDc = grid.checks[0].analysis === "vectorless-dc";
  grid.netlist = resolve(folder, grid.netlist);
  if (!isDc) grid.checks[0].instants = "steps";
  const { code, out } = await gridgate(["check"], { cwd: tempFolder({ "gridgate.yml": stringify(config) }) });
  expect(code).toBe(0);
  const rows = readCsv(join(out, "grid.worst.csv"));
  const expected = readFileSync(join(folder, "expected.csv"), "utf8").trim().split(/\r?\n/).slice(1);
  expect(rows).toHaveLength(expected.length);
  for (const [node, metric, text] of expected.map((line) => line.split(","))) {
    const row = rows.find((found) => found.node === node && found.metric === metric);
    const [lower, upper, volts] = [row.lower, row.upper, text].map(Number);
    const slack = isDc ? 1e-6 : Math.max(0.005 * volts, 20e-6);
    expect(upper - lower, `${node} ${metric}`).toBeLessThanOrEqual(0.05e-3);
    expect(lower, `${node} ${metric}`).toBeLessThanOrEqual(volts + slack);
    expect(upper, `${node} ${metric}`).toBeGreaterThanOrEqual(volts - slack);
  }
});
