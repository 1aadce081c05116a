import { createRequire } from "node:module";
import { gzipSync } from "node:zlib";
import Ajv from "ajv-draft-04";
import addFormats from "ajv-formats";
import { expect, test } from "vitest";
import { sarifReport } from "../src/sarif.ts";
import { checkOf, resultOf, worstNode } from "./results.ts";
import { SCENARIOS } from "./scenarios.ts";

const schema = createRequire(import.meta.url)("@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json");
const validate = addFormats(new Ajv({ strict: false, unicodeRegExp: false })).compile(schema);

function runOf(result) {
  const log = JSON.parse(Buffer.concat(sarifReport(result)).toString());
  expect(validate(log), JSON.stringify(validate.errors)).toBe(true);
  return log.runs[0];
}

test.each([
  ["pass", [], true],
  ["fail", ["error drop-violation"], true],
  ["undecided", ["error undecided"], true],
  ["stopped", ["error not-proved"], false],
  ["waived", ["note waived"], true],
  ["island", ["error floating-island"], true],
  ["badGrid", ["error missing-file"], false],
  ["badCheck", ["error missing-file"], false],
  ["shard", ["warning partial-run"], true],
  ["skipped", ["note skipped-grid"], true],
  ["loosened", ["warning loosened"], true],
  ["noBaseline", ["error missing-file"], true],
])("%s gives %j", (name, findings, executionSuccessful) => {
  const { results, invocations, tool } = runOf(SCENARIOS[name]);
  expect(results.map(({ level, ruleId }) => `${level} ${ruleId}`)).toEqual(findings);
  expect(invocations).toEqual([{ executionSuccessful }]);
  expect(tool.driver.rules.map(({ id }) => id)).toEqual(results.map(({ ruleId }) => ruleId));
  for (const { locations } of results) expect(locations).toHaveLength(1);
});

test("a hot spot is one result, on its worst node's line", () => {
  expect(runOf(SCENARIOS.fail).results[0]).toMatchObject({
    message: {
      text:
        "core / dc: The worst drop at n1 is 60.00 to 61.00 mV; the limit is 50.00 mV. " +
        "Its hot spot has 12 failing nodes. Against the baseline: new.",
    },
    locations: [{ physicalLocation: { artifactLocation: { uri: "grid.sp" }, region: { startLine: 7 } } }],
    properties: { lower: 0.06, upper: 0.061, limit: 0.05, nodes: 12 },
  });
  expect(runOf(SCENARIOS.waived).results[0].suppressions).toEqual([{ kind: "external" }]);
  expect(runOf(SCENARIOS.shard).automationDetails.id).toBe("gridgate/shard-2-of-4/");
});

test("a fingerprint follows the node, not its line, its value or its case", () => {
  const print = (fields, name = "dc") =>
    runOf(resultOf([checkOf([worstNode({ lower: 0.06, upper: 0.09, ...fields })], { name })])).results[0]
      .partialFingerprints["gridgateSubject/v1"];
  expect(print({})).toBe("26cd1ba4f6a24840:1");
  expect(print({ line: 99, lower: 0.08, node: "N1" })).toBe(print({}));
  expect(new Set([print({}), print({ node: "n2" }), print({ metric: "bounce" }), print({}, "ac")]).size).toBe(4);
});

test("names make no placeholder, link or broken address", () => {
  const { results } = runOf(SCENARIOS.hostile);
  for (const { message } of results) {
    expect(message.text).toContain(String.raw`{{0}}\[a\](b)`);
    expect(message.text).not.toMatch(/[\p{Cc}\u202e]/u);
  }
  const uris = results.map(({ locations }) => locations[0].physicalLocation.artifactLocation.uri);
  expect(uris[0]).toMatch(/^file:\/\/\/abs\/%3C\/script/);
  expect(uris[1]).toMatch(/^a%20b\/%3C\/script/);
});

test("a flood is cut to what GitHub shows, errors first, and says so", () => {
  const remarks = Array.from({ length: 30_000 }, (_, line) => ({ severity: "note", code: "odd", message: `${line}` }));
  const result = resultOf(SCENARIOS.fail.grids[0].checks, { diagnostics: remarks });
  const { results } = JSON.parse(Buffer.concat(sarifReport(result)).toString()).runs[0];
  expect(results).toHaveLength(5000);
  expect([results[0].ruleId, results[4999].message.text]).toEqual([
    "drop-violation",
    "result.json has 25,002 more findings.",
  ]);
  expect(new Set(results.map((one) => one.partialFingerprints["gridgateSubject/v1"])).size).toBe(5000);
  // GitHub's upload action computes this one, and warns of any other value.
  expect(results[0].partialFingerprints).not.toHaveProperty("primaryLocationLineHash");
  expect(gzipSync(sarifReport(result)[0]).length).toBeLessThan(1e7);
});
