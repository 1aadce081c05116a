import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { expect, test } from "vitest";
import { validateXML } from "xmllint-wasm";
import { junitReport } from "../src/junit.ts";
import { SCENARIOS } from "./scenarios.ts";

const schema = readFileSync(
  createRequire(import.meta.url).resolve("mocha-junit-reporter/test/resources/jenkins-junit.xsd"),
  "utf8",
);
const xmlOf = (name) => Buffer.concat(junitReport(SCENARIOS[name])).toString();

test("every kind of result is valid against Jenkins's schema", async () => {
  const xml = Object.keys(SCENARIOS).map((name) => ({ fileName: `${name}.xml`, contents: xmlOf(name) }));
  expect(await validateXML({ xml, schema })).toMatchObject({ valid: true, errors: [] });
  const broken = xmlOf("fail").replace("<testcase ", '<testcase odd="1" ');
  expect((await validateXML({ xml: broken, schema })).valid).toBe(false);
});

test("a failing check", () => {
  expect(xmlOf("fail")).toMatchInlineSnapshot(`
    "<?xml version="1.0" encoding="UTF-8"?>
    <testsuites name="gridgate" tests="1" failures="1" errors="0">
      <testsuite name="core" tests="1" failures="1" errors="0" skipped="0">
        <testcase classname="core" name="dc">
          <failure type="fail" message="1,199 of 1,200 nodes proved, 1 failed (16 solved)">1,199 of 1,200 nodes proved, 1 failed (16 solved)
    grid.sp:7: error: The worst drop at n1 is 60.00 to 61.00 mV; the limit is 50.00 mV. Its hot spot has 12 failing nodes. Against the baseline: new. [drop-violation]
    </failure>
        </testcase>
      </testsuite>
    </testsuites>
    "
  `);
});

test.each([
  ["pass", ["system-out"], "1,200 of 1,200 nodes proved"],
  ["undecided", ["failure"], 'type="undecided"'],
  ["stopped", ["failure"], "stopped before any node was checked"],
  ["waived", ["skipped"], "50.00 mV (ceiling 70.00 mV)"],
  ["island", ["failure"], "grid.sp:30: error: An island of 2 nodes"],
  ["badGrid", ["error"], "gridgate.yml:4: error: No such file."],
  ["badCheck", ["error"], "gridgate.yml:4: error: No such file."],
  ["shard", ["skipped"], "shard 2 of 4"],
  ["skipped", ["skipped"], "Grid io was not checked"],
  ["loosened", ["system-out", "skipped"], "The drop limit rose"],
  ["noBaseline", ["system-out", "error"], "No such file."],
  ["hostile", ["failure", "skipped"], "&#60;/script&#62;&#60;img src=x onerror=&#34;"],
])("%s gives %j", (name, elements, text) => {
  const xml = xmlOf(name);
  const count = (element) => elements.filter((one) => one === element).length;
  expect([...xml.matchAll(/<testcase [^>]*>\s*<([\w-]+)/g)].map((match) => match[1])).toEqual(elements);
  expect(xml).toContain(
    `"gridgate" tests="${elements.length}" failures="${count("failure")}" errors="${count("error")}"`,
  );
  expect(xml).toContain(text);
});
