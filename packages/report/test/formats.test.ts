import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { FORMATS } from "../src/formats.ts";
import { prepareFolder, withdrawReport, writeReport } from "../src/index.ts";
import { squareRun } from "./runs.ts";

test("a registered format is written, replaced, withdrawn, and kept off a user's file", () => {
  FORMATS["verdict.txt"] = ({ result }) => [Buffer.from(result.verdict)];
  const folder = mkdtempSync(join(tmpdir(), "gridgate-"));
  onTestFinished(() => {
    delete FORMATS["verdict.txt"];
    rmSync(folder, { recursive: true });
  });
  const run = squareRun(3, () => ({ lower: 0.02 }));
  for (const verdict of ["fail", "pass"]) {
    prepareFolder(folder, run.details);
    writeReport({ ...run, result: { ...run.result, verdict } }, folder, []);
    expect(readFileSync(join(folder, "verdict.txt"), "utf8")).toBe(verdict);
  }
  withdrawReport(folder);
  expect(readdirSync(folder)).not.toContain("verdict.txt");
  writeFileSync(join(folder, "verdict.txt"), "mine");
  expect(() => prepareFolder(folder, run.details)).toThrow("verdict.txt");
});
