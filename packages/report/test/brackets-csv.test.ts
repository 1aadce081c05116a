import { namesOf } from "@gridgate/netlist";
import { verdictOf } from "@gridgate/results";
import fc from "fast-check";
import { expect, test } from "vitest";
import { bracketsCsv } from "../src/brackets-csv.ts";

const NETS = [{ name: "vdd", kind: "supply", volts: 1, nodes: 1, pads: 1, loads: 1 }] as const;

function rows(names: string[], lower: number, upper: number, limit: number, net = 0) {
  const count = names.length;
  const column = (value: number) => new Float64Array(count).fill(value);
  const table = {
    count,
    node: Int32Array.from(names.keys()),
    net: new Int32Array(count).fill(net),
    metric: new Uint8Array(count),
    lower: column(lower),
    upper: column(upper),
    limit: column(limit),
  };
  const chunks = Array.from(bracketsCsv(table, namesOf(names), NETS), (chunk) => Buffer.from(chunk));
  return Buffer.concat(chunks).toString().trimEnd().split("\n").slice(1);
}

test("a row's numbers hold the bracket and give its verdict, however near the limit", () => {
  const offset = fc
    .tuple(fc.integer({ min: -999, max: 999 }), fc.integer({ min: -19, max: -1 }))
    .map(([digits, exponent]) => digits * 10 ** exponent);
  const limits = fc.constantFrom(0.05, 0.05 * 1.8, 0.1 / 3, 1e-10, 12);
  fc.assert(
    fc.property(limits, offset, offset, fc.boolean(), (limit, a, b, exact) => {
      const lower = limit + Math.min(a, b);
      const upper = exact ? lower : limit + Math.max(a, b);
      const fields = rows(["n"], lower, upper, limit)[0].split(",");
      const [low, high, cap] = fields.slice(3, 6).map(Number);
      expect(low <= lower && lower - low < 1.1e-9 && high >= upper && high - upper < 1.1e-9).toBe(true);
      expect(fields[6]).toBe(verdictOf(lower, upper, limit));
      expect(fields[6]).toBe(verdictOf(low, high, cap));
      if (exact) expect(low).toBe(high);
    }),
    { seed: 1, numRuns: 3000 },
  );
});

test("what was not proved does not pass", () => {
  expect(rows(["n"], 0, Infinity, 0.05)).toEqual(["n,vdd,drop,0,Infinity,0.05,undecided"]);
  expect(rows(["n"], 0, NaN, 0.05)).toEqual(["n,vdd,drop,0,NaN,0.05,undecided"]);
  expect(rows(["n"], Infinity, Infinity, 0.05, -1)).toEqual(["n,,drop,Infinity,Infinity,0.05,fail"]);
});

test("names are one field each, and never a formula", () => {
  const names = rows(["Top/u[3]", 'a,"b', "=1+1", "µ-x"], 0.01, 0.02, 0.05).map((row) => row.split(",vdd,")[0]);
  expect(names).toEqual(["Top/u[3]", '"a,""b"', "'=1+1", "µ-x"]);
});

test("a table of many chunks loses no row", () => {
  const names = Array.from({ length: 60_000 }, (_, i) => `n${i}`);
  const expected = names.map((name) => `${name},vdd,drop,-0.250000000,0.031250000,0.050000000,pass`);
  expect(rows(names, -0.25, 0.03125, 0.05).join()).toBe(expected.join());
});
