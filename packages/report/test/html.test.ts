import { parseCircuit } from "@gridgate/netlist";
import { expect, test } from "vitest";
import { fairShare } from "../src/html/binning.ts";
import { currentsOf } from "../src/html/currents.ts";
import { htmlReport } from "../src/html/document.ts";
import { histogramsOf } from "../src/html/histogram.ts";
import { marksIn, VERDICTS } from "../src/page/data.ts";
import { squareRun } from "./runs.ts";
import { SCENARIOS } from "./scenarios.ts";

const htmlOf = (run, maxMarks?) => Buffer.concat([...htmlReport(run, maxMarks)]).toString();

/** The marks of a page's first map. */
function marksOf(html) {
  const [, json, base64] = html.match(/json">(.*?)<\/script><script type="application\/octet-stream">(.*?)</);
  const { count, changes, sheets } = JSON.parse(json);
  const marks = marksIn(new Uint8Array(Buffer.from(base64, "base64")).buffer, count, changes.length > 0);
  return Array.from({ length: count }, (_, mark) => ({
    name: Buffer.from(marks.names.subarray(marks.nameEnd[mark - 1], marks.nameEnd[mark])).toString(),
    verdict: VERDICTS[marks.verdict[mark]],
    upper: marks.upper[mark],
    nodes: marks.nodes[mark],
    x: marks.x[mark],
    y: marks.y[mark],
    ...sheets[marks.sheet[mark]],
  }));
}

test.each([
  ["pass", "pass", "1 check passed"],
  ["fail", "fail", "60.00 to 61.00 mV"],
  ["undecided", "undecided", "not proved"],
  ["stopped", "undecided", "stopped before any node was checked"],
  ["waived", "pass with waivers", "7 of 10 nodes proved"],
  ["island", "fail", "has no path to a pad"],
  ["badGrid", "error", "No such file."],
  ["badCheck", "error", "No such file."],
  ["shard", "partial: shard 2 of 4", "its own nodes only"],
  ["skipped", "nothing checked", "Grid io was not checked"],
  ["loosened", "pass with looser settings", "The drop limit rose"],
])("%s is headed %j", (name, title, text) => {
  const html = htmlOf({ result: SCENARIOS[name], details: [] });
  expect(html.match(/<h1><span[^>]*>(.*?)</)[1]).toBe(title);
  expect(html).toContain(text);
  expect(/<h2><span class="badge pass"/.test(html)).toBe(["pass", "loosened"].includes(name));
});

test("each bin keeps its worst node, and the page stays small", () => {
  const noise = (x, y) => 0.02 + 0.02 * Math.sin(x * 12.9898 + y * 78.233);
  const special = {
    "299,299": { lower: 0.051 },
    "298,299": { lower: 0.01, upper: 9 },
    "7,100": { lower: 0, upper: Infinity },
    "150,0": { lower: 0.001, layer: 1 },
  };
  const html = htmlOf(
    squareRun(300, (x, y) => special[`${x},${y}`] ?? { lower: noise(x, y) }),
    901,
  );
  const marks = marksOf(html);
  expect(html.length).toBeLessThan(260_000);
  expect(marks).toHaveLength(901);
  expect(marks.reduce((sum, { nodes }) => sum + nodes, 0)).toBe(90_000);
  expect(marks.filter(({ verdict }) => verdict !== "pass").map(({ name, verdict }) => [name, verdict])).toEqual([
    ["n7_100", "undecided"],
    ["n299_299", "fail"],
  ]);
  expect(marks[0]).toMatchObject({ name: "n150_0", layer: "m2", nodes: 1, x: 1500, y: 0 });
  const inside = Array.from({ length: 100 }, (_, at) => noise(50 + (at % 10), 20 + Math.floor(at / 10)));
  const bin = marks.find(({ x, y }) => Math.abs(x - 545) < 10 && Math.abs(y - 245) < 10);
  expect(bin).toMatchObject({ upper: Math.max(...inside), nodes: 100 });
});

test("a bin also keeps a regression beside a node that is noisier", () => {
  const special = {
    "0,0": { lower: 0.09, before: 0.09, change: "unchanged" },
    "1,0": { lower: 0.051, before: 0.049, change: "new" },
  };
  const marks = marksOf(
    htmlOf(
      squareRun(20, (x, y) => special[`${x},${y}`] ?? { lower: 0.04, before: 0.01 }),
      8,
    ),
  );
  expect(marks.filter(({ verdict }) => verdict === "fail").map(({ name }) => name)).toEqual(["n0_0", "n1_0"]);
  expect(marks.length).toBeLessThanOrEqual(8);
});

test.each([
  ["a line", (x, y) => y === 0 && x < 30, 30],
  ["a column", (x) => x === 0, 40],
])("%s can be binned, and nodes with no position are owned up to", (_, placed, count) => {
  const html = htmlOf(
    squareRun(40, (x, y) => ({ lower: x === 39 && y === 39 ? 1 : 0, placed: placed(x, y) })),
    10,
  );
  expect(marksOf(html).map(({ nodes }) => nodes)).toEqual(Array(10).fill(count / 10));
  expect(html).toContain(`Not on the map: 1,${600 - count} nodes with no position, <strong>1 not passing`);
});

test("small sheets keep all their rows", () => {
  expect([fairShare([10, 500, 900], 210), fairShare([10, 20], 30), fairShare([5, 5, 5], 2)]).toEqual([
    100,
    Infinity,
    1,
  ]);
});

test("no bin of the histogram spans the limit, and a loose bound does not stretch it", () => {
  const uppers = [0.05, 0.05 + 1e-15, 0.011, 50, Infinity, 0.011, 0.011, 0.011, 0.011];
  const { table } = squareRun(3, (x, y) => ({ lower: 0.01, upper: uppers[3 * y + x] })).details[0];
  const [{ first, step, counts, openEnded, unbounded }] = histogramsOf(table, Uint8Array.of(0, 2, 0, 2, 2, 0, 0, 0, 0));
  const filled = [...counts].flatMap((count, at) => (count ? [[first + (at >> 2), VERDICTS[at % 4], count]] : []));
  expect([step, openEnded, unbounded]).toEqual([0.005, true, 1]);
  expect(filled).toEqual([
    [-20, "undecided", 1],
    [-1, "undecided", 1],
    [0, "pass", 1],
    [7, "pass", 5],
  ]);
});

test("a witness's currents are summed by group and by side", () => {
  const cards = ["V1 v 0 1", "R1 v g 1", "I1 v 0 PWL(0 0 1n 4 2n 0)", "I2 0 v -1", "I3 0 g 8", "I4 v g 16"];
  const circuit = parseCircuit(["* deck", ...cards].join("\n"));
  const timing = { step: 0.5e-9, noise: new Float64Array(4) };
  const groups = [
    { name: "small", members: Int32Array.of(0, 1) },
    { name: "large", members: Int32Array.of(2, 3) },
  ];
  const sums = (metric) =>
    currentsOf({ circuit, timing, metric }, groups).series.map(({ name, values }) => [
      name,
      ...values.map(Math.fround),
    ]);
  expect(sums("drop")).toEqual([
    ["all loads", 17, 19, 21, 19],
    ["large", 16, 16, 16, 16],
    ["small", 1, 3, 5, 3],
  ]);
  expect(currentsOf({ circuit, timing, metric: "drop" }, groups, ["small"]).series[1].name).toBe("small");
  expect(sums("bounce")[0]).toEqual(["all loads", 24, 24, 24, 24]);
});
