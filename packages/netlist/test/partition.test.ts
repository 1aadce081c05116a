import fc from "fast-check";
import { expect, test } from "vitest";
import { Partition } from "../src/index.ts";

const SIZE = 24;

test("a partition agrees with relabelling every member at each join", () => {
  const member = fc.nat(SIZE - 1);
  fc.assert(
    fc.property(fc.array(fc.tuple(member, member), { maxLength: 40, size: "max" }), member, (pairs, one) => {
      const sets = new Partition(SIZE);
      let labels = [...Array(SIZE).keys()];
      for (const [a, b] of pairs) {
        const [low, high] = [Math.min(labels[a], labels[b]), Math.max(labels[a], labels[b])];
        expect(sets.join(a, b)).toBe(low !== high);
        labels = labels.map((label) => (label === high ? low : label));
      }
      expect(sets.find(one)).toBe(labels[one]);
      expect([...sets.roots()]).toEqual(labels);
    }),
  );
});
