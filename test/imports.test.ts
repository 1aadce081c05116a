import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { importProblems } from "../scripts/import-rules.ts";
import { ROOT } from "../scripts/workspace.ts";
import { runProcess, tempFolder } from "./support.ts";

function workspace(source: string, name = "simulation", files = {}) {
  const dependencies = { "@gridgate/netlist": "*", "@gridgate/report": "*", yaml: "*" };
  return tempFolder({
    "package.json": JSON.stringify({ devDependencies: { vitest: "*" } }),
    [`packages/${name}/package.json`]: JSON.stringify({ dependencies }),
    [`packages/${name}/src/index.ts`]: `// A module\n${source}`,
    ...Object.fromEntries(Object.entries(files).map(([path, text]) => [`packages/${name}/src/${path}`, text])),
  });
}

test("imports that keep the rules pass", () => {
  const source = 'import "@gridgate/netlist"; import "yaml/util"; import "node:fs"; import "./grid/grid.ts";';
  expect(importProblems(workspace(source))).toEqual([]);
});

test.each([
  ['import type { A } from "@gridgate/report";', "goes against the arrows"],
  ['await import("@gridgate/netlist/src/names.ts");', "does not go through the package's index"],
  ['export * from "../../netlist/src/index.ts";', "reaches outside its package"],
  ['import "../../../test/reference/nodal.ts";', "reaches outside its package"],
  ['import "@gridgate/sparse";', "is not declared"],
  ['import "vitest";', "is not declared"],
])("%s fails", (source, problem) => {
  expect(importProblems(workspace(source))).toEqual([expect.stringMatching(`src/index.ts:2: .* ${problem}`)]);
});

test.each([
  [{ "grid/a.ts": 'import type { B } from "../system/b.ts";' }, /grid\/a.ts:1: .* is in a higher layer/],
  [{ "grid/a.ts": 'await import("../index.ts");' }, /grid\/a.ts:1: .* is in a higher layer/],
  [{ "loose.ts": "" }, /loose.ts: is in no folder of LAYERS/],
  [
    {
      "grid/a.ts": 'import "./b.ts";',
      "grid/b.ts": 'import "./c.ts";',
      "grid/c.ts": 'import type { A } from "./a.ts";',
    },
    /grid\/c.ts:1: .* closes a circle: a.ts -> b.ts -> c.ts/,
  ],
])("%j fails", (files, problem) => {
  expect(importProblems(workspace("", "simulation", files))).toEqual([expect.stringMatching(problem)]);
});

test("no package holds over a fifth of the source", () => {
  const linesIn = (src) =>
    readdirSync(src, { recursive: true })
      .filter((name) => name.endsWith(".ts"))
      .reduce((sum, name) => sum + readFileSync(join(src, name), "utf8").split("\n").length - 1, 0);
  const sizes = readdirSync(join(ROOT, "packages")).map((name) => linesIn(join(ROOT, "packages", name, "src")));
  expect(Math.max(...sizes)).toBeLessThanOrEqual(sizes.reduce((sum, lines) => sum + lines) / 5);
});

test("the script fails on a new package that has not been given its place", async () => {
  const args = ["--import", "tsx", "scripts/check-imports.ts", workspace("", "thermal")];
  const { code, stderr } = await runProcess(process.execPath, args, { cwd: ROOT });
  expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining("packages/thermal: has no place") });
});
