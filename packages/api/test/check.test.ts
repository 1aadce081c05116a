import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { check, InputError } from "../src/public.ts";

const folder = mkdtempSync(join(tmpdir(), "gridgate-"));
const netlists = [join(folder, "grid.sp")];
writeFileSync(netlists[0], "* 20 mV of drop\nV1 pad 0 1\nR1 pad load 2\nI1 load 0 10m\n.end\n");
afterAll(() => rmSync(folder, { recursive: true }));

test("resolves to what it writes in result.json", async () => {
  const out = join(folder, "out");
  const result = await check({ netlists, limit: "5%", out });
  expect(result.verdict).toBe("pass");
  expect(JSON.parse(readFileSync(join(out, "result.json"), "utf8"))).toEqual(result);
});

test.each([
  undefined,
  {},
  { netlists: [], limit: "5%" },
  { netlists, limit: 0.05 },
  { netlists, limit: "5%", config: "gridgate.yml" },
  { netlists, limit: "5%", jobs: 0 },
  { netlists, limit: "5%", out: "" },
  { config: join(folder, "absent.yml") },
])("rejects bad options (%#) with an InputError", async (options) => {
  await expect(check(options as never)).rejects.toBeInstanceOf(InputError);
});
