import fc from "fast-check";
import { expect, test } from "vitest";
import { findName, matchNames, namesOf, nearestNames } from "../src/index.ts";
import { allNames } from "./helpers.ts";

const list = ["iALU_0", "ialu_1", "iSRAM[3]", "", "µcore", "IALU_0"];
const names = namesOf(list);

test("names are plain data that survive a structured clone", () => {
  expect(allNames(structuredClone(names))).toEqual(list);
});

test("findName gives the first match, without case", () => {
  expect(["ialu_0", "IALU_1", "µCORE", "ialu", "isram{3}"].map((name) => findName(names, name))).toEqual([
    0, 1, 4, -1, -1,
  ]);
  const many = namesOf(Array.from({ length: 5000 }, (_, index) => `n${index}`));
  expect(findName(many, "N4999")).toBe(4999);
});

test.each([
  ["ialu*", [0, 1, 5]],
  ["*[3]", [2]],
  ["?core", [4]],
  ["*", [0, 1, 2, 3, 4, 5]],
  ["ialu.0", []],
  ["*_0ialu*", []],
])("the glob %s", (glob, found) => expect([...matchNames(names, glob)]).toEqual(found));

test("globs agree with regular expressions", () => {
  const text = (characters) => fc.string({ unit: fc.constantFrom(...characters), maxLength: 7 });
  fc.assert(
    fc.property(
      fc.array(text("aAbé"), { minLength: 1, maxLength: 60, size: "max" }),
      text("aaAbbé*?"),
      (texts, glob) => {
        const pattern = new RegExp(`^${glob.replaceAll("*", ".*").replaceAll("?", ".")}$`, "i");
        const expected = texts.flatMap((name, index) => (pattern.test(name) ? [index] : []));
        expect([...matchNames(namesOf(texts), glob)]).toEqual(expected);
      },
    ),
    { seed: 1, numRuns: 2000 },
  );
});

test("a glob of many stars does not backtrack exponentially", () => {
  expect(matchNames(namesOf(["a".repeat(2000)]), `${"*a".repeat(50)}b`)).toHaveLength(0);
});

test("nearestNames offers near misses only", () => {
  expect(nearestNames(names, "isram[4]", 1)).toEqual(["iSRAM[3]"]);
  expect(nearestNames(["drop", "bounce", "drip"], "drop_")).toEqual(["drop", "drip"]);
  expect(nearestNames(names, "zzzzzzzz")).toEqual([]);
});
