import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { IS_FULL } from "../../../test/reference/depth.ts";
import { readText } from "../src/index.ts";
import { errors, folderOf } from "./helpers.ts";

const MIB = 1 << 20;
const HEAP_MIB = 128;
const RESIDENT_MIB = 400;

const lines = (count, line) => `${Array.from({ length: count }, (_, n) => line(n)).join("\n")}\n`;
const calls = (depth, width, name = "X") =>
  `X0 a s0\n${lines(depth, (n) => `.subckt s${n} a\n${lines(width, (k) => `${name}${k} a s${n + 1}`)}.ends`)}.subckt s${depth} a\nR1 a 0 1\n.ends\n`;
const includes = (depth, width) =>
  Object.fromEntries(
    Array.from({ length: depth + 1 }, (_, n) => [
      `${n}.sp`,
      n < depth ? `.include ${n + 1}.sp\n`.repeat(width) : ".op\n",
    ]),
  );
const bomb = () => Buffer.concat(Array(2000).fill(gzipSync("* filler\n".repeat(100_000))));

/** Each gives the top-level file's content, or all the files with that one first. */
const CASES = [
  ["line-too-long", "one endless line", () => "R".repeat(34 * MIB)],
  ["line-too-long", "endless continuations", () => `I1 a 0 pwl(\n${`+ ${"1".repeat(1000)}\n`.repeat(34_000)}`],
  ["line-too-long", "a call of endless nodes", () => `* a\nX1 ${"a ".repeat(8 * MIB)}\n`],
  ["name-too-long", "a huge name", () => `* a\nR1 a ${"b".repeat(5000)} 1\n`],
  ["decompression-limit", "a gzip bomb", bomb],
  ["expansion-limit", "calls that multiply", () => calls(12, 10)],
  ["expansion-limit", "paths that multiply", () => calls(6, 10, "X".repeat(600))],
  ["subcircuit-depth", "deep calls", () => calls(5000, 1)],
  ["subcircuit-depth", "deep definitions", () => lines(5000, (n) => `.subckt s${n} a`)],
  ["include-depth", "deep includes", () => includes(40, 1)],
  ["too-many-includes", "includes that multiply", () => includes(8, 10)],
  ["too-many-definitions", "endless parameters", () => lines(300_000, (n) => `.param p${n}=1`)],
  ["too-many-definitions", "endless subcircuits", () => lines(300_000, (n) => `.subckt s${n} a\n.ends`)],
  ["too-many-definitions", "huge parameters", () => lines(12_000, (n) => `.param p${n}=${"1+".repeat(4000)}1`)],
  ["expression-limit", "deep brackets", () => `R1 a 0 {${"(".repeat(5000)}1${")".repeat(5000)}}\n`],
  ["expression-limit", "a chain of parameters", () => `R1 a 0 {p0}\n${lines(5000, (n) => `.param p${n}=p${n + 1}`)}`],
  [
    "expression-limit",
    "functions that multiply",
    () =>
      `${"R1 a 0 {f0(1)}\n".repeat(5000)}${lines(60, (n) => `.func f${n}(x) {f${n + 1}(x)+f${n + 1}(x)}`)}.func f60(x) {x}\n`,
  ],
  [
    "coupling-limit",
    "a huge coupled set",
    () => `L0 a 0 1n\n${lines(4000, (n) => `L${n + 1} a 0 1n\nK${n} L0 L${n + 1} 0.01`)}`,
  ],
  ["too-many-errors", "a file of something else", () => "1,2,3\n".repeat(MIB)],
];

test.runIf(IS_FULL).each(CASES)("%s, in a small heap, for %s", (code, _name, make) => {
  const made = make();
  const files = typeof made === "string" || Buffer.isBuffer(made) ? { "top.sp": made } : made;
  const script = fileURLToPath(new URL("report-refusal.ts", import.meta.url));
  const path = join(folderOf(files), Object.keys(files)[0]);
  const child = spawnSync(process.execPath, [`--max-old-space-size=${HEAP_MIB}`, "--import=tsx", script, path], {
    encoding: "utf8",
    timeout: 60_000,
  });
  expect(child.stderr).toBe("");
  const { codes, residentMiB } = JSON.parse(child.stdout);
  expect(codes).toContain(code);
  expect(residentMiB).toBeLessThan(RESIDENT_MIB);
});

test("readText refuses a gzip bomb", async () => {
  const path = join(folderOf({ "a.gz": bomb().subarray(0, 50_000) }), "a.gz");
  expect(await errors(() => readText(path))).toMatchObject([{ code: "decompression-limit" }]);
});
