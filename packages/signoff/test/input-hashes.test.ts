import { expect, onTestFinished, test } from "vitest";
import * as z from "zod/mini";
import { ANALYSES } from "../src/analyses/index.ts";
import { inputHashes } from "../src/runner/input-hashes.ts";
import { versionOf } from "./support.ts";

const ESD = { current: "5A", clamps: [{ nodes: "a", voltage: "1V", resistance: 1 }] };

function hashOf(esd = ESD) {
  const check = { analysis: "esd", nodes: "a", limits: { stress: "9V" }, esd };
  const [grid] = versionOf({ cards: "V1 p 0 1; R1 p a 1; I1 a 0 1m", check }).grids;
  return inputHashes(grid, grid.checks[0]).settings;
}

/** Gives the section other keys for one test, as a later release might. */
function reshape(shapeOf) {
  const { section } = ANALYSES.esd;
  const { schema } = section;
  section.schema = z.strictObject(shapeOf(schema.shape));
  onTestFinished(() => Object.assign(section, { schema }));
}

test("a hash follows the settings", () => {
  expect(hashOf({ ...ESD, current: "5000mA" })).toBe(hashOf());
  expect(hashOf({ ...ESD, current: "4A" })).not.toBe(hashOf());
});

test("the order of a schema's keys does not change a hash", () => {
  const stored = hashOf();
  reshape(({ current, clamps }) => ({ clamps, current }));
  expect(hashOf()).toBe(stored);
});

test("a new key changes a hash only if it is set to other than its default", () => {
  const stored = hashOf();
  reshape((shape) => ({ model: z._default(z.string(), "cdm"), ...shape, rise: z.optional(z.number()) }));
  expect([hashOf(), hashOf({ ...ESD, model: "cdm" })]).toEqual([stored, stored]);
  expect(new Set([stored, hashOf({ ...ESD, model: "hbm" }), hashOf({ ...ESD, rise: 1 })]).size).toBe(3);
});
