import { expect, test } from "vitest";
import { ROOT, runProcess, tempFolder } from "./support.ts";

function checkImports(source: string, name = "simulation") {
  const dependencies = { "@gridgate/netlist": "*", "@gridgate/report": "*", yaml: "*" };
  const workspace = tempFolder({
    "package.json": JSON.stringify({ devDependencies: { vitest: "*" } }),
    [`packages/${name}/package.json`]: JSON.stringify({ dependencies }),
    [`packages/${name}/src/index.ts`]: `// A module\n${source}`,
  });
  return runProcess(process.execPath, ["--import", "tsx", "scripts/check-imports.ts", workspace], { cwd: ROOT });
}

test("imports that keep the rules pass", async () => {
  const source = 'import "@gridgate/netlist"; import "yaml/util"; import "node:fs"; import "./grid.ts";';
  expect(await checkImports(source)).toMatchObject({ code: 0, stderr: "" });
});

test.each([
  ['import type { A } from "@gridgate/report";', "goes against the arrows"],
  ['await import("@gridgate/netlist/src/names.ts");', "does not go through the package's index"],
  ['export * from "../../netlist/src/index.ts";', "reaches outside its package"],
  ['import "@gridgate/sparse";', "is not declared"],
  ['import "vitest";', "is not declared"],
])("%s fails", async (source, problem) => {
  const { code, stderr } = await checkImports(source);
  expect(code).toBe(1);
  expect(stderr).toContain("packages/simulation/src/index.ts:2: ");
  expect(stderr).toContain(problem);
});

test("a new package has to be given its place", async () => {
  expect(await checkImports("", "timing")).toMatchObject({ code: 1, stderr: expect.stringContaining("no place") });
});
