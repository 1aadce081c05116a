import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { configText, DEFAULTS, generate, netlistText } from "../src/index.ts";

const deck = (options = {}) => [...netlistText({ ...DEFAULTS, nodes: 500, ...options })].join("");
const cards = (text: string) =>
  text
    .split("\n")
    .filter((line) => /^[a-z]/i.test(line))
    .map((line) => line.split(" "));

function folder() {
  const path = mkdtempSync(join(tmpdir(), "gridgate-"));
  onTestFinished(() => rmSync(path, { recursive: true }));
  return path;
}

test.each([100, 137, 250, 1000, 3000, 46_000])("a grid of about %i nodes is two connected nets", (nodes) => {
  const all = cards(deck({ nodes }));
  const neighbours = new Map<string, string[]>();
  for (const [name, a, b] of all) {
    if (!/^[RL]/.test(name)) continue;
    neighbours.set(a, [...(neighbours.get(a) ?? []), b]);
    neighbours.set(b, [...(neighbours.get(b) ?? []), a]);
  }
  expect(Math.abs(neighbours.size / nodes - 1)).toBeLessThan(0.05);
  for (const start of ["n1_0_0", "n0_0_0"]) {
    const reached = new Set([start]);
    for (const node of reached) for (const next of neighbours.get(node) ?? []) reached.add(next);
    expect(reached.size).toBe(neighbours.size / 2);
  }
  expect(new Set(all.map(([name]) => name.toLowerCase())).size).toBe(all.length);
});

test("the seed alone decides the values", () => {
  expect(deck({ seed: 7 })).toBe(deck({ seed: 7 }));
  expect(cards(deck({ seed: 7 }))).not.toEqual(cards(deck({ seed: 8 })));
});

test("every block in the config has loads, even on the smallest grids", () => {
  for (let seed = 0; seed < 50; seed++) {
    const options = { ...DEFAULTS, nodes: 100 + seed, seed };
    const prefixes = [...configText(options).matchAll(/match: "(\w+)\*"/g)];
    expect(prefixes.length).toBe(4);
    for (const [, prefix] of prefixes) expect(deck(options)).toContain(`\n${prefix}`);
  }
});

test("decaps go where they are asked for", () => {
  const farEnds = (decaps: string) =>
    new Set(cards(deck({ decaps })).flatMap(([name, , b]) => (name[0] === "C" ? [b.slice(0, 2)] : [])));
  expect(farEnds("ground")).toEqual(new Set(["0"]));
  expect(farEnds("between")).toEqual(new Set(["n0"]));
  expect(farEnds("none")).toEqual(new Set());
});

test.each(["grid.sp", "gridgate.yml"])("an existing %s is left alone, and nothing is added", (name) => {
  const path = folder();
  writeFileSync(join(path, name), "mine");
  expect(() => generate(path, { nodes: 100 })).toThrow(/EEXIST/);
  expect(readdirSync(path)).toEqual([name]);
  expect(readFileSync(join(path, name), "utf8")).toBe("mine");
});
