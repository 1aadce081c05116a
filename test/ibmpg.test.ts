import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { gridgate, readCsv, tempFolder } from "./support.ts";
import { dataPath, hasShared, readData } from "./third-party.ts";

function checkDeck(deck, check) {
  const grids = [{ name: "ibm", netlist: dataPath(deck), checks: [{ name: "run", ...check }] }];
  return gridgate(["check"], { cwd: tempFolder({ "gridgate.yml": JSON.stringify({ version: 1, grids }) }) });
}

describe.skipIf(!hasShared)("IBM's benchmarks", () => {
  test("every node of ibmpg1 is within 10 uV of the published solution", async () => {
    const { code, out } = await checkDeck("ibmpg/ibmpg1.spice.gz", {
      analysis: "static",
      nodes: "all",
      limits: { drop: 1, bounce: 1 },
    });
    expect(code).toBe(0);
    const lines = readData("ibmpg/ibmpg1.solution.gz").trim().split("\n");
    const published = new Map(lines.map((line) => line.trim().split(/\s+/)));
    const rows = readCsv(join(out, "ibm.run.csv"));
    expect(rows).toHaveLength(published.size - 1);
    const errors = rows.map(({ node, metric, upper }) =>
      Math.abs((metric === "drop" ? 1.8 - upper : upper) - published.get(node)),
    );
    console.info(`ibmpg1: ${rows.length} nodes, largest difference ${Math.max(...errors).toExponential(2)} V`);
    expect(Math.max(...errors)).toBeLessThan(10e-6);
  });

  test("ibmpg1t is within 0.1 mV of the published waveforms", async () => {
    const { code, out } = await checkDeck("ibmpg/ibmpg1t.spice.gz", {
      analysis: "transient",
      limits: { drop: 1, bounce: 1 },
    });
    expect(code).toBe(0);
    const rows = readCsv(join(out, "ibm.run.waves.csv"));
    const errors = readData("ibmpg/ibmpg1t.output.gz")
      .split("Node: ")
      .slice(1)
      .flatMap((section) => {
        const [node, ...lines] = section.split("\n").map((line) => line.trim());
        return lines
          .filter((line) => /^\d/.test(line))
          .map((line, index) => {
            const [time, volts] = line.split(/\s+/).map(Number);
            expect(Number(rows[index].time)).toBeCloseTo(time, 14);
            return Math.abs(rows[index][node] - volts);
          });
      });
    console.info(`ibmpg1t: ${errors.length} samples, largest difference ${Math.max(...errors).toExponential(2)} V`);
    expect(errors).toHaveLength(20 * 1001);
    expect(Math.max(...errors)).toBeLessThan(0.1e-3);
  });
});
