import fc from "fast-check";
import { expect, test } from "vitest";
import { parseValue } from "../src/index.ts";

test.each(
  Object.entries({
    "1": 1,
    "-2.5": -2.5,
    "+.5": 0.5,
    "5.": 5,
    "1E3": 1000,
    "1d-3": 1e-3,
    "1m": 1e-3,
    "1M": 1e-3,
    "1MEG": 1e6,
    "10mA": 0.01,
    "1A": 1,
    "1.8V": 1.8,
    "1F": 1e-15,
    "12aF": 12e-18,
    "3.09e+00ns": 3.09e-9,
    "4.7kohm": 4700,
    "4.7kΩ": 4700,
    "2µF": 2e-6,
    "2μ": 2e-6,
    "1mil": 25.4e-6,
    "1.1t": 1.1e12,
    "0.1234567890123456789012n": 1.2345678901234568e-10,
    "1e999": Number.POSITIVE_INFINITY,
  }),
)("reads %s", (text, value) => expect(parseValue(text)).toBe(value));

test.each(["", ".", "-", "e3", "1e", "1e-", "1.2.3", "1,5", "4k7", "1x", "0x10", "nan", "1 k", "5%", "--1"])(
  "%j is no number",
  (text) => expect(parseValue(text)).toBeNaN(),
);

test("rounds exactly as Number does", () => {
  const double = fc.double({ noNaN: true, noDefaultInfinity: true });
  const decimal = fc
    .tuple(fc.bigInt(0n, 10n ** 9n), fc.bigInt(0n, 10n ** 9n), fc.integer({ min: -30, max: 30 }))
    .map(([whole, fraction, power]) => `${whole}.${fraction}e${power}`);
  fc.assert(
    fc.property(fc.oneof(double.map(String), decimal), (text) => parseValue(text) === Number(text)),
    { seed: 1, numRuns: 5000 },
  );
});
