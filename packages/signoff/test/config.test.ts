import { parseAmount } from "@gridgate/inputs";
import { expect, test } from "vitest";
import { configIn } from "./support.ts";

const VALID = `version: 1
grids:
  - name: core
    netlist: grid.sp
    currents:
      groups:
        - { name: alu, match: "iALU*", max: 120mA }
    checks:
      - name: worst
        analysis: vectorless
        step: 10ps
        window: 1ns
        limits: { drop: 5% }
`;

function problems(text) {
  try {
    configIn({ "gridgate.yml": text });
  } catch (error) {
    return error.diagnostics;
  }
  return [];
}

test("fills in the defaults", () => {
  expect(configIn({ "gridgate.yml": VALID }).grids[0].checks[0]).toMatchObject({
    step: 1e-11,
    window: 1e-9,
    limits: { drop: { value: 0.05, relative: true } },
    measure: "peak",
    nodes: "loads",
    tolerance: 1e-3,
    refine: "verdict",
  });
});

test.each([
  ["40mV", "V", 0.04],
  ["40 mv", "V", 0.04],
  ["1.5e2uA", "A", 1.5e-4],
  ["2µA", "A", 2e-6],
  [0.05, "V", 0.05],
  ["10min", "s", 600],
  ["10ms", "s", 0.01],
  ["10m", "s", undefined],
  ["40MV", "V", undefined],
  ["40mA", "V", undefined],
  ["-1V", "V", undefined],
  ["1,5V", "V", undefined],
  ["1e999V", "V", undefined],
])("reads %s in %s as %s", (text, unit, value) => {
  expect(parseAmount(text, unit)?.value).toBe(value);
});

test.each([
  ["limits:", "limit:", 13, "unknown-key", 'Unknown key "limit". Did you mean "limits"?'],
  ["max:", "maks:", 7, "unknown-key", 'Did you mean "max"?'],
  ["drop:", "dorp:", 13, "unknown-key", 'Did you mean "drop"?'],
  ["window: 1ns", "window: 1ns\n        nodes: { riskyest: 3 }", 13, "bad-value", "riskiest"],
  ["5%", "5 volts", 13, "bad-value", '"drop" must be a voltage such as 40mV'],
  ["vectorless", "dynamic", 10, "bad-value", "one of static, transient, vectorless-dc, vectorless"],
  ["version: 1", "version: 2", 1, "bad-value", "the only version"],
  ["version: 1\n", "", 1, "missing-key", '"version" is missing'],
  ["        step: 10ps\n", "", 9, "missing-key", 'needs "step"'],
  ["{ drop: 5% }", "{}", 13, "missing-key", "no limit"],
  ["1ns", "25ps", 12, "bad-value", "whole number of steps"],
  ["name: worst", "name: ../worst", 9, "bad-value", "file names"],
  ['match: "iALU*", ', "", 7, "missing-key", "selects no loads"],
  ['"iALU*"', "*_v", 7, "config-syntax", "not valid YAML"],
  ["        step", "\tstep", 11, "config-syntax", "not valid YAML"],
  [
    "5% }\n",
    "5% }\n      - { name: Worst, analysis: static, limits: { drop: 1V } }\n",
    14,
    "duplicate-name",
    "used twice",
  ],
])("with %j as %j, points at line %i", (before, after, line, code, words) => {
  const found = problems(VALID.replace(before, after));
  expect(found).toContainEqual(
    expect.objectContaining({ file: "gridgate.yml", line, code, message: expect.stringContaining(words) }),
  );
});

test("an empty file is an error, not a pass", () => {
  expect(problems("")[0].message).toContain("The config must be a mapping with version and grids");
});
