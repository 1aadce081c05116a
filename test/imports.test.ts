import { expect, test } from "vitest";
import { importProblems } from "../scripts/import-rules.ts";
import { ROOT } from "../scripts/workspace.ts";
import { runProcess, tempFolder } from "./support.ts";

function workspace(source: string, name = "simulation") {
  const dependencies = { "@gridgate/netlist": "*", "@gridgate/report": "*", yaml: "*" };
  return tempFolder({
    "package.json": JSON.stringify({ devDependencies: { vitest: "*" } }),
    [`packages/${name}/package.json`]: JSON.stringify({ dependencies }),
    [`packages/${name}/src/index.ts`]: `// A module\n${source}`,
  });
}

test("imports that keep the rules pass", () => {
  const source = 'import "@gridgate/netlist"; import "yaml/util"; import "node:fs"; import "./grid.ts";';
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

test("the script fails on a new package that has not been given its place", async () => {
  const args = ["--import", "tsx", "scripts/check-imports.ts", workspace("", "thermal")];
  const { code, stderr } = await runProcess(process.execPath, args, { cwd: ROOT });
  expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining("packages/thermal: has no place") });
});
