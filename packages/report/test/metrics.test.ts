import { inverted } from "@gridgate/results";
import { expect, test } from "vitest";
import { figures } from "../src/figures.ts";
import { htmlReport } from "../src/html/document.ts";
import { headline, markdownReport, terminalReport, worstMargin } from "../src/index.ts";
import { junitReport } from "../src/junit.ts";
import { checkOf, resultOf, worstNode } from "./results.ts";

const wire = worstNode({ node: "R7", metric: "current", lower: 1.9e-3, upper: 1.98e-3, limit: 2e-3 });

test("a current keeps four digits of its own, rounded outward", () => {
  expect(figures({ ...wire, lower: 80.9951e-6, upper: 81.2001e-6, limit: 1 })).toEqual({
    noise: "80.99 to 81.21 µA",
    limit: "1.000 A",
    margin: "+999.9 mA",
  });
});

test("the headline takes the least share of a limit, and the worst margin stays in volts", () => {
  const result = resultOf([checkOf([worstNode(), wire])]);
  expect(headline(result)).toBe("1 check passed; worst margin +20.00 µA (current at R7)");
  expect(worstMargin(result)).toBeCloseTo(0.029, 12);
  expect(worstMargin(resultOf([checkOf([wire])]))).toBeUndefined();
});

test("no report calls a statistical check proved", () => {
  const result = resultOf([checkOf([worstNode()], { confidence: 0.95 })]);
  const html = [...htmlReport({ result, details: [] })].join("").replace(/<script>.*/s, "");
  for (const text of [terminalReport(result), markdownReport(result), junitReport(result).join(""), html]) {
    expect(text).toContain("1,200 of 1,200 nodes passed at 95% confidence");
    expect(text).not.toMatch(/proved/i);
  }
  expect(worstMargin(result)).toBeUndefined();
});

test("a minimum's reciprocals turn back into its bracket and its limit", () => {
  const shown = inverted({ minimum: true }, { lower: 0, upper: 1 / 4, limit: 1 / 49 });
  expect(shown).toEqual({ lower: 4, upper: Infinity, limit: 49 });
});
