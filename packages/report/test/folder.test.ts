import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeEach, expect, test } from "vitest";
import { bracketsFile } from "../src/file-names.ts";
import { prepareFolder, replaceFiles, withdrawReport } from "../src/folder.ts";

let folder: string;
const file = (name: string) => ({ name, content: () => [Buffer.from(name)] });
const names = () => readdirSync(folder).filter((name) => name !== ".gridgate-files");

beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), "gridgate-"));
  return () => rmSync(folder, { recursive: true });
});

test("a write that fails leaves neither half a file nor a result", () => {
  replaceFiles(folder, [file("a.csv"), file("result.json")], []);
  function* failing() {
    yield Buffer.from("half");
    throw new Error("broken");
  }
  expect(() => replaceFiles(folder, [{ name: "a.csv", content: failing }, file("result.json")], [])).toThrow("broken");
  expect(names()).toEqual([]);
});

test("a name that gridgate has given up is the user's again", () => {
  replaceFiles(folder, [file("a.csv")], []);
  withdrawReport(folder);
  writeFileSync(join(folder, "a.csv"), "mine");
  replaceFiles(folder, [file("b.csv")], []);
  expect(names()).toEqual(["a.csv", "b.csv"]);
});

test("an input is neither removed nor replaced, even when it was read through a link", () => {
  const deck = "a.b.drop.witness.sp";
  replaceFiles(folder, [file(deck)], []);
  symlinkSync(deck, join(folder, "link.sp"));
  expect(() => replaceFiles(folder, [file(deck)], [join(folder, "link.sp")])).toThrow("will not overwrite");
  expect(names()).toContain(deck);
});

test("an edited manifest cannot remove anything but reports in its own folder", () => {
  const out = join(folder, "out");
  mkdirSync(out);
  for (const path of ["data.csv", "out/grid.sp"]) writeFileSync(join(folder, path), "mine");
  writeFileSync(join(out, ".gridgate-files"), "../data.csv\ngrid.sp\n");
  withdrawReport(out);
  replaceFiles(out, [], []);
  for (const path of ["data.csv", "out/grid.sp"]) expect(readFileSync(join(folder, path), "utf8")).toBe("mine");
});

test("names cannot leave the folder or clash", () => {
  expect(bracketsFile({ grid: "../a", check: "b" })).toBe("..%2fa.b.csv");
  const checks = [
    { grid: "a.b", check: "c" },
    { grid: "A", check: "b.c" },
  ];
  expect(() => prepareFolder(folder, checks)).toThrow("both write A.b.c.csv");
});
