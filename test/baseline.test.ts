import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { branch, configText, git, netlist, repository, write } from "./repository.ts";
import { gridgate, readCsv, readResult, tempFolder } from "./support.ts";

const WAIVER = 'limits: { drop: 50mV }, waivers: [{ nodes: w, ceiling: 7%, reason: "Next spin", expires: 2999-01-01 }]';
const FILES = {
  "gridgate.yml": configText(["core"]),
  "core.sp": netlist(branch("a", 1), branch("-odd", 6), branch("w", 1)),
};
const EDITED = {
  "gridgate.yml": configText(["core"], WAIVER),
  "core.sp": netlist(branch("a", 8), branch("-odd", 6), branch("w", 6)),
};
const REGRESSIONS = ["--fail-on", "regressions"];

test("the terminal shows the comparison with a git ref", async () => {
  const cwd = repository(FILES);
  write(cwd, EDITED);
  const { code, stdout, out } = await gridgate(["check", "--baseline", "main", ...REGRESSIONS], { cwd });
  expect(code).toBe(1);
  expect(stdout.replace(/\([\da-f]{7}\)/, "(BASE)").replace(/Took .*/, "")).toMatchSnapshot();
  expect(readCsv(join(out, "core.dc.csv")).map(({ verdict }) => verdict)).toEqual(["fail", "fail", "waived"]);
});

test("the last report can be the baseline of the run that replaces it", async () => {
  const cwd = tempFolder(FILES);
  const again = () => gridgate(["check", "--baseline", "gridgate-out", ...REGRESSIONS], { cwd });
  expect((await gridgate(["check"], { cwd })).code).toBe(1);
  expect((await again()).code).toBe(0);
  write(cwd, EDITED);
  const { code, out } = await again();
  const { baseline, grids } = readResult(out);
  expect([code, baseline?.loosened.map(({ kind }) => kind)]).toEqual([1, ["waiver"]]);
  expect(grids[0].checks[0].comparison?.changes).toMatchObject({ new: 1, unchanged: 1, excused: 1 });
});

test("a netlist with no config is compared, from a subfolder, with includes that it no longer has", async () => {
  const parts = { "pdn/old/part1.sp": `* 1\n${branch("a", 6)}`, "pdn/old/part2.sp": `* 2\n${branch("b", 1)}` };
  const root = repository({ "pdn/core.sp": netlist(".include old/part1.sp\n.include old/part2.sp\n"), ...parts });
  write(root, { "pdn/core.sp": netlist(branch("a", 4), branch("b", 1)) });
  const { code, out } = await gridgate(["check", "core.sp", "--limit", "5%", "--baseline", "HEAD"], {
    cwd: join(root, "pdn"),
  });
  expect(code).toBe(0);
  expect(readResult(out).grids[0].checks[0].comparison).toMatchObject({
    changes: { fixed: 1 },
    edits: [{ file: "core.sp" }],
  });
});

test("the baseline's files go through git's filters, as Git LFS needs", async () => {
  const cwd = repository({ ".gitattributes": "*.sp filter=shift\n" });
  for (const way of ["clean", "smudge"]) git(cwd, "config", `filter.shift.${way}`, "tr a-zA-Z n-za-mN-ZA-M");
  write(cwd, FILES);
  git(cwd, "add", "--all");
  git(cwd, "commit", "-m", "Add");
  write(cwd, { "core.sp": FILES["core.sp"].replace("pad a 1", "pad a 2") });
  expect((await gridgate(["check", "--baseline", "HEAD", ...REGRESSIONS], { cwd })).code).toBe(0);
});

describe("a baseline that cannot be used gets exit code 2, and the last report is withdrawn", async () => {
  const { out: good } = await gridgate(["check"], { cwd: tempFolder(FILES) });
  const [json, csv] = ["result.json", "core.dc.csv"].map((name) => readFileSync(join(good, name), "utf8"));

  test.concurrent.each([
    ["nowhere", {}, "neither a folder nor a git ref"],
    ["--output=x", {}, "neither a folder nor a git ref"],
    ["main", { "main/result.json": json }, "both a report's folder and a git ref"],
    ["old", { "old/notes": "" }, "has no result.json"],
    ["old", { "old/result.json": "{" }, "old/result.json: error: The baseline's result is not JSON"],
    ["old", { "old/result.json": '{ "version": 1, "grids": [{}] }' }, "has no valid grids.0.name"],
    ["old", { "old/result.json": json.replace("{", '{ "shard": {},') }, "one shard"],
    ["old", { "old/result.json": json }, "does not exist"],
    ["old", { "old/result.json": json, "old/core.dc.csv": csv.replace(/.*\n$/, "") }, "has 2 nodes"],
    ["old", { "old/result.json": json, "old/core.dc.csv": csv.slice(0, -3) }, "old/core.dc.csv:4: error"],
  ])("%s: %#", async (baseline, files, message) => {
    const cwd = repository({
      ...FILES,
      ...files,
      "gridgate-out/result.json": json,
      "gridgate-out/.gridgate-files": "result.json\n",
    });
    const { code, stderr, out } = await gridgate(["check", `--baseline=${baseline}`], { cwd });
    expect([code, existsSync(join(out, "result.json"))]).toEqual([2, false]);
    expect(stderr).toContain(message);
  });

  test.concurrent.each([
    [["check", ...REGRESSIONS], "needs a --baseline"],
    [["check", "--shard", "1/2", "--baseline", good], "Give the baseline to the merge"],
  ])("%j", async (args, message) => {
    const { code, stderr } = await gridgate(args, { cwd: tempFolder(FILES) });
    expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
  });
});
