import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { ROOT } from "../scripts/workspace.ts";
import { runProcess, tempFolder } from "./support.ts";

const published = readFileSync(join(ROOT, "gridgate.schema.json"), "utf8");
const validate = new Ajv({ allowUnionTypes: true, strictTuples: false, validateFormats: false }).compile(
  JSON.parse(published),
);
const configOf = (path) => parse(readFileSync(join(ROOT, "fixtures", path), "utf8"), { merge: true });

test("the published schema is current", async () => {
  const path = join(tempFolder(), "schema.json");
  await runProcess(process.execPath, ["--import", "tsx", "scripts/schema.ts", path], { cwd: ROOT });
  expect(published, "Run `npm run schema`.").toBe(readFileSync(path, "utf8"));
});

test("it describes every key", () => {
  const undescribed = [];
  JSON.parse(published, (name, value) => {
    if (name === "properties") undescribed.push(...Object.keys(value).filter((key) => !value[key].description));
    return value;
  });
  expect(undescribed).toEqual([]);
});

test("it accepts the fixtures' configs, and refuses the bad one", () => {
  const paths = readdirSync(join(ROOT, "fixtures"), { recursive: true }).filter((path) =>
    path.endsWith("gridgate.yml"),
  );
  expect(paths.length).toBeGreaterThan(10);
  expect(paths.filter((path) => !validate(configOf(path)))).toEqual([join("bad-config", "gridgate.yml")]);
});
