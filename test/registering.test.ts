import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { current, key } from "@gridgate/inputs";
import { ANALYSES } from "@gridgate/signoff";
import { afterAll, beforeAll, expect, test } from "vitest";
import * as z from "zod/mini";
import { runGate } from "../packages/api/src/index.ts";
import { nodeScope } from "../packages/signoff/src/claims/node-scope.ts";
import { settingsOf } from "../packages/signoff/src/config/section.ts";
import { sourceOf } from "../packages/signoff/src/model/section-files.ts";
import { configIn, deck } from "../packages/signoff/test/support.ts";

const section = {
  key: "toy",
  help: "A current through a resistance that a file gives.",
  needs: 'Add "toy".',
  schema: z.strictObject({ amperes: key("The current.", current), ohms: key("The file.", z.string()) }),
};

/** Every node's drop is one current times one resistance. */
const toy = {
  metrics: ["drop"],
  timeKeys: [],
  section,
  currents: "section",
  sharding: { cost: 1 },
  conflicts(check, refuse) {
    if (settingsOf(check, section)?.amperes.relative) refuse("bad-value", ["toy", "amperes"], "Give amperes.");
  },
  files: (check) => [settingsOf(check, section).ohms],
  memory: () => ({ solver: "none" }),
  loosened(past, now, list) {
    const [was, is] = [past, now].map((check) => settingsOf(check, section).amperes.value);
    if (is < was) list("budget", ["toy", "amperes"], "The toy draws less.");
  },
  scope: ({ grid }, check) => nodeScope(grid, check),
  async analyse({ model, check, select }) {
    const { amperes, ohms } = settingsOf(check, section);
    const claims = select(() => 0);
    const volts = claims.limit.map(() => amperes.value * Number(sourceOf(model, ohms).text));
    return { claims, lower: volts, upper: volts, evidence: [], diagnostics: [] };
  },
};

beforeAll(() => {
  ANALYSES.toy = toy;
});
afterAll(() => delete ANALYSES.toy);

function project(keys) {
  const { base } = configIn({
    "grid.sp": deck("V1 p 0 1; R1 p a 1; I1 a 0 1m"),
    "ohms.txt": "10",
    "gridgate.yml": `version: 1\ngrids:\n- name: core\n  netlist: grid.sp\n  checks:\n  - { name: main, ${keys} }\n`,
  });
  return { base, run: (options) => runGate({ input: { config: join(base, "gridgate.yml"), base }, ...options }) };
}

const drawing = (amperes) => `analysis: toy, limits: { drop: 50mV }, toy: { amperes: ${amperes}, ohms: ohms.txt }`;

test("a registered analysis runs on its section and its file, and is reported", async () => {
  const { base, run } = project(`${drawing("6mA")}, step: 1ns`);
  const [grid] = (await run({ out: join(base, "out") })).grids;
  expect(grid.inputs.map(({ path }) => path)).toEqual(["grid.sp", "ohms.txt"]);
  expect(grid.checks).toMatchObject([
    { verdict: "fail", worst: [{ node: "a", upper: 0.06 }], diagnostics: [{ code: "unused-key" }] },
  ]);
  expect(readFileSync(join(base, "out/core.main.csv"), "utf8")).toContain("a,VDD,drop,0.06,0.06,");
});

test.each([
  ["analysis: toy, limits: { drop: 5% }", 'The check needs "toy".'],
  [drawing("6mA").replace("analysis: toy", "analysis: static"), '"toy" has no effect on a static check.'],
  [drawing("6mA").replace("drop", "bounce"), "A toy check cannot limit bounce."],
  [drawing("6mA").replace("amperes", "ampere"), '"amperes" is missing.'],
  [drawing("6%"), "Give amperes."],
])("%s is refused", (keys, message) => {
  expect(() => project(keys)).toThrow(`gridgate.yml:6: ${message}`);
});

test("its loosening is listed, and a violation that goes with it is not called fixed", async () => {
  const before = project(drawing("6mA"));
  const folder = join(before.base, "out");
  await before.run({ out: folder });
  const { baseline, grids } = await project(drawing("4mA")).run({ comparison: { with: { folder, label: "base" } } });
  expect(baseline.loosened).toMatchObject([{ check: "main", message: "The toy draws less.", line: 6 }]);
  expect(grids[0].checks[0].comparison.changes).toMatchObject({ excused: 1, fixed: 0 });
});

test("it goes whole to one shard, and a merge notices a change in its file", async () => {
  const { base, run } = project(drawing("6mA"));
  const merge = [1, 2].map((index) => join(base, `shard${index}`));
  const shards = await Promise.all(merge.map((out, index) => run({ out, shard: { index: index + 1, count: 2 } })));
  expect(shards.map(({ grids }) => grids[0].checks[0].nodes.total)).toEqual([1, 0]);
  expect((await run({ merge })).verdict).toBe("fail");
  writeFileSync(join(base, "ohms.txt"), "1");
  expect((await run({ merge })).grids[0].checks[0].diagnostics[0].code).toBe("stale-shard");
});
