import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError } from "../src/index.ts";
import { configIn } from "./support.ts";
import { checkFiles, RAIL, VDD } from "./table-support.ts";

const SEED = 20;

const CONFIG = `version: 1
grids:
  - name: core
    netlist: [grid.sp]
    loads: loads.csv
    coordinates: { pattern: "n{layer}_{x}_{y}", dbu: 2000 }
    currents:
      sources: [{ match: "*", duty: 30% }]
      groups:
        - { name: alu, box: [0, 0, 5, 5], max: 12mA, balanced: true }
    checks:
      - &first { name: a, analysis: vectorless, step: 10ps, window: 1ns, limits: { drop: 5% } }
      - { <<: *first, name: b, nodes: { riskiest: 3 } }
`;

const SCRAPS = [
  ...`\n\t\r ,;"'#*&!|>:-[]{}%.0\0µ\ufeff`,
  "1e999",
  "__proto__",
  "constructor",
  "<<",
  "---\n",
  "!!set ",
  "? ",
  "null",
];

/** The text with a few stretches cut out, and scraps put in their place. */
function damaged(text) {
  const edit = fc.tuple(fc.nat(text.length), fc.nat(6), fc.constantFrom("", ...SCRAPS));
  return fc
    .array(edit, { minLength: 1, maxLength: 4 })
    .map((edits) => edits.reduce((now, [at, cut, scrap]) => now.slice(0, at) + scrap + now.slice(at + cut), text));
}

function refusalOf(text) {
  try {
    configIn({ "gridgate.yml": text });
    return undefined;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return error.diagnostics;
  }
}

test("a damaged config is read, or refused with its file", () => {
  expect(refusalOf(CONFIG)).toBeUndefined();
  const property = fc.property(damaged(CONFIG), (text) => {
    for (const problem of refusalOf(text) ?? []) expect(problem.file).toBe("gridgate.yml");
  });
  fc.assert(property, { seed: SEED, numRuns: 600 });
});

const levels = Array.from(
  { length: 30 },
  (_, level) => `k${level + 1}: &a${level + 1} { <<: [*a${level}, *a${level}] }`,
);

test.each([
  ["over 1 MiB", `${CONFIG}#${"x".repeat(1 << 20)}\n`, "file-too-large"],
  ["aliases that double", `k0: &a0 { k: 1 }\n${levels.join("\n")}\n`, "alias-limit"],
  ["an alias inside its anchor", "grids: &a [*a]\n", "alias-limit"],
  ["too many aliases", `version: &a 1\ngrids: [${"*a, ".repeat(1001)}]\n`, "alias-limit"],
  ["endless brackets", "[".repeat(20_000), "config-syntax"],
  ["a pattern without y", CONFIG.replace("_{y}", ""), "bad-value"],
])("a config with %s is refused", (_, text, code) => {
  expect(refusalOf(text)[0].code).toBe(code);
});

test.each([
  ["loads", 'Title\ninstance,node,power (mW)\nu1,,1.5\n"x",Node_metal10_20000_0,2e-1\n'],
  ["pads", "0,0,1.5,2\n20.0,0,4,2\n"],
])("a damaged table of %s is read, or refused with a place", async (key, table) => {
  const property = fc.asyncProperty(damaged(table), async (text) => {
    const keys = { [key]: "table.csv", coordinates: { dbu: 1000 } };
    const { grid, noise } = await checkFiles({ "grid.sp": VDD, "table.csv": text }, keys);
    for (const problem of grid.diagnostics) expect(problem.file).toBeDefined();
    for (const millivolts of Object.values(noise)) expect(millivolts).toBeGreaterThanOrEqual(0);
  });
  await fc.assert(property, { seed: SEED, numRuns: 200 });
});

test("a load table gives the same noise however it is saved", async () => {
  const style = fc.record({
    microamperes: fc.tuple(fc.integer({ min: 1, max: 9999 }), fc.integer({ min: 1, max: 9999 })),
    delimiter: fc.constantFrom(",", ";", "\t"),
    lineEnd: fc.constantFrom("\n", "\r\n", "\r"),
    encoding: fc.constantFrom("utf8", "utf16le"),
    title: fc.constantFrom([], ["Loads, in µA"], ["sep=;", ""]),
    quote: fc.constantFrom("", '"'),
    upper: fc.boolean(),
  });
  const property = fc.asyncProperty(style, async ({ microamperes: [a, b], delimiter, lineEnd, quote, ...rest }) => {
    const decimal = (value) => (value / 1e3).toFixed(3).replace(".", delimiter === ";" ? "," : ".");
    const rows = [
      ["node", "current (mA)"],
      ["a", decimal(a)],
      ["", ""],
      ["b", decimal(b)],
    ];
    const lines = rows.map((cells) => cells.map((cell) => quote + cell + quote).join(delimiter));
    const text = `\ufeff${[...rest.title, ...lines].join(lineEnd)}`;
    const table = Buffer.from(rest.upper ? text.toUpperCase() : text, rest.encoding);
    const { noise } = await checkFiles({ "grid.sp": RAIL, "loads.csv": table }, { loads: "loads.csv" });
    expect(noise).toEqual({ a: (a + b) / 1e3, b: (a + 3 * b) / 1e3 });
  });
  await fc.assert(property, { seed: SEED, numRuns: 100 });
});
