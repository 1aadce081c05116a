import fc from "fast-check";
import { expect, test } from "vitest";
import { formInPasses, patternForm } from "../src/position-pattern.ts";

const NUMBER = String.raw`-?\d+(?:\.\d+)?`;
const FIELDS = { "{x}": `(?<x>${NUMBER})`, "{y}": `(?<y>${NUMBER})`, "{layer}": "(?<layer>[a-z0-9]+)", "*": ".*?" };

const text = (minLength, maxLength) => fc.string({ unit: fc.constantFrom(..."11122..-_aAé"), minLength, maxLength });
const filling = fc.oneof(text(0, 4), fc.constantFrom("1", "-2", "1.2", "21", "-1.21", "1", "2"));

test.each([patternForm, formInPasses])("%o divides a name as the regular expression does", (formOf) => {
  const fields = fc.shuffledSubarray(["{x}", "{y}", "{layer}", "*", "*"], { minLength: 2 });
  const five = (item) => fc.array(item, { minLength: 5, maxLength: 5 });
  let matched = 0;
  fc.assert(
    fc.property(fields, five(text(1, 2)), five(filling), (order, texts, fillings) => {
      const joined = (part, between = (plain) => plain) =>
        order.map((field, rank) => (rank > 0 ? between(texts[rank]) : "") + part(field, rank)).join("");
      const source = joined(
        (field) => FIELDS[field],
        (plain) => plain.replace(/\W/g, "\\$&"),
      );
      const form = formOf(joined((field) => field));
      const name = joined((_, rank) => fillings[rank]);
      for (const written of [name.slice(1), name, name.toUpperCase()]) {
        const expected = new RegExp(`^${source}$`, "i").exec(written);
        expect(form.exec(written)?.groups).toEqual(expected ? { ...expected.groups } : undefined);
        if (expected) matched++;
      }
    }),
    { numRuns: 5000, seed: 1 },
  );
  expect(matched).toBeGreaterThan(1000);
});
