import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../scripts/workspace.ts";
import { runStep } from "./runner.ts";
import { fixture, readResult, tempFolder } from "./support.ts";

const action = (workspace: string, inputs = {}, env = {}) => runStep({ workspace, inputs, env });

const config = (checks: string[], netlist = "grid.sp") =>
  `version: 1\ngrids: [{ name: core, netlist: "${netlist}", checks: [${checks.join(", ")}] }]\n`;
const failing = (name: string) => `{ name: ${name}, analysis: static, limits: { drop: 1mV } }`;
const deck = (node: string) => `* deck\nV1 pad 0 1\nR1 pad ${node} 2\nI1 ${node} 0 10m\n.end\n`;

test("a pass succeeds, and sets the outputs that action.yml declares", async () => {
  const workspace = fixture("transient");
  const { code, commands, summary, outputs } = await action(workspace, { out: "reports/pdn", jobs: "1" });
  expect({ code, commands }).toEqual({ code: 0, commands: [] });
  expect(summary).toMatch(/^## ✅ gridgate: pass/);
  const out = join(workspace, "reports/pdn");
  const margins = readResult(out).grids[0].checks[0].worst.map((node) => node.limit - Number(node.upper));
  expect(outputs).toEqual({
    verdict: "pass",
    regressions: "",
    "worst-margin": String(Math.min(...margins)),
    "report-path": out,
    "checkpoint-path": "",
  });
  const declared = readFileSync(join(ROOT, "action.yml"), "utf8").split("outputs:")[1].split("runs:")[0];
  expect([...declared.matchAll(/^ {2}([\w-]+):/gm)].map(([, name]) => name)).toEqual(Object.keys(outputs));
});

test("a violation fails, with annotations on the workspace's paths", async () => {
  const workspace = dirname(fixture("weak-stripe"));
  const { code, commands, summary, outputs } = await action(workspace, { config: "weak-stripe/gridgate.yml" });
  expect(code).toBe(1);
  expect(commands[0]).toMatch(/^::error title=.*,file=weak-stripe\/grid\.sp,line=\d+::The worst drop at n1_/);
  expect(summary).toContain("| Metric | Node |");
  expect(outputs.verdict).toBe("fail");
  expect(Number(outputs["worst-margin"])).toBeLessThan(0);
});

test("an undecided check fails", async () => {
  const grid = readFileSync(join(ROOT, "fixtures/healthy/grid.sp"), "utf8");
  const check = "{ name: w, analysis: vectorless, step: 1ps, window: 5ns, timeout: 1ms, limits: { drop: 50% } }";
  const { code, outputs } = await action(tempFolder({ "grid.sp": grid, "gridgate.yml": config([check]) }));
  expect({ code, verdict: outputs.verdict }).toEqual({ code: 1, verdict: "undecided" });
});

test("a bad config fails, with an annotation on its line", async () => {
  const { code, commands, summary, outputs } = await action(dirname(fixture("bad-config")), {
    config: "bad-config/gridgate.yml",
  });
  expect({ code, outputs }).toEqual({ code: 1, outputs: { verdict: "error" } });
  expect(commands[0]).toContain("file=bad-config/gridgate.yml,line=9::");
  expect(summary).toContain("dorp");
});

test.each([
  [{ jobs: "many" }, '"jobs" must be a whole number'],
  [{ "fail-on": "never" }, '"fail-on" must be violations or regressions'],
  [{ shard: "3/2" }, "A shard is written i/n"],
  [{ shard: "1/2", baseline: "old" }, '"baseline" cannot go with a shard'],
])("the inputs %j fail before anything is written", async (inputs, message) => {
  const workspace = fixture("transient");
  const { code, commands } = await action(workspace, inputs);
  expect(code).toBe(1);
  expect(commands[0]).toContain(message);
  expect(existsSync(join(workspace, "gridgate-out"))).toBe(false);
});

test("a netlist outside the workspace is not read", async () => {
  const parent = tempFolder({ "grid.sp": deck("outsider"), "repo/gridgate.yml": config([failing("a")], "../grid.sp") });
  const { code, summary, outputs } = await action(join(parent, "repo"));
  expect({ code, verdict: outputs.verdict }).toEqual({ code: 1, verdict: "error" });
  expect(summary).not.toContain("outsider");
});

test("there are no more errors than GitHub shows, and the last is the verdict", async () => {
  const checks = Array.from({ length: 14 }, (_, i) => failing(`c${i}`));
  const { commands } = await action(tempFolder({ "grid.sp": deck("n1"), "gridgate.yml": config(checks) }));
  expect(commands).toHaveLength(10);
  expect(commands[9]).toContain("14 checks failed");
});

test("a node's name stays text", async () => {
  const files = { "grid.sp": deck("##[warning]@team|<b>"), "gridgate.yml": config([failing("a")]) };
  const { commands, summary, outputs } = await action(tempFolder(files));
  expect(outputs.verdict).toBe("fail");
  expect(commands.every((line) => line.startsWith("::error"))).toBe(true);
  expect(summary).not.toMatch(/@team|<b>/);
});

test("the verdict stands without a step summary", async () => {
  const { code, commands } = await action(fixture("transient"), {}, { GITHUB_STEP_SUMMARY: undefined });
  expect(code).toBe(0);
  expect(commands).toEqual([expect.stringMatching(/^::warning::The step summary/)]);
});
