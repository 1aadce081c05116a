import { createHash } from "node:crypto";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { elementLocation, readCircuit, readText } from "../src/index.ts";
import { cards, codes, errors, folderOf, read } from "./helpers.ts";

const DECK = "* résumé\nV1 é 0 1\nR1 é\n+ b 2\nC1 b 0 3µ\n";
const CARDS = ["R1 é b 2", "C1 b 0 0.000003", "V1 é 0 1"];
const utf16 = (text) => Buffer.from(text, "utf16le");
const SAVED = {
  "UTF-8": DECK,
  "UTF-8 with a mark": `\ufeff${DECK}`,
  CRLF: DECK.replaceAll("\n", "\r\n"),
  CR: DECK.replaceAll("\n", "\r"),
  "Latin-1": Buffer.from(DECK, "latin1"),
  "UTF-16LE": utf16(`\ufeff${DECK}`),
  "UTF-16BE": utf16(`\ufeff${DECK}`).swap16(),
  "UTF-16 without a mark": utf16(DECK),
  gzip: gzipSync(DECK),
  "gzip in two members": Buffer.concat([gzipSync(DECK.slice(0, 20)), gzipSync(DECK.slice(20))]),
  "gzipped UTF-16": gzipSync(utf16(`\ufeff${DECK}`)),
};

test.each(Object.entries(SAVED))("reads %s", async (_name, content) => {
  const file = { path: "a.sp", sha256: createHash("sha256").update(content).digest("hex") };
  const circuit = await read({ "a.sp": content });
  expect(cards(circuit)).toEqual(CARDS);
  expect(circuit.capacitors.line[0]).toBe(5);
  expect(circuit.files).toEqual([file]);
  const base = folderOf({ "a.sp": content });
  expect(readText(join(base, "a.sp"), { base })).toEqual({ text: DECK, file });
});

test("reads pasted spaces and dashes", async () => {
  expect(cards(await read({ "a.sp": "R1\u00a0a b 1e\u22123\n" }))).toEqual(["R1 a b 0.001"]);
});

test.each([
  ["LF", (text) => text],
  ["CRLF", (text) => text.replaceAll("\n", "\r\n")],
  ["CR", (text) => text.replaceAll("\n", "\r")],
  ["UTF-16", utf16],
  ["gzip", gzipSync],
])("cards and lines survive chunk boundaries in %s", async (_name, save) => {
  const count = 30_000;
  const text = Array.from({ length: count }, (_, n) => `R${n} n${n}é\n* note\n+ n${n + 1}é ${n}\n`).join("");
  const progress = [];
  const { resistors, nodes } = await read({ "a.sp": save(`* a\n${text}`) }, undefined, {
    onProgress: (done, total) => progress.push(done / total),
  });
  expect([resistors.count, nodes.count]).toEqual([count, count + 2]);
  expect(resistors.value.every((value, n) => value === n && resistors.line[n] === 3 * n + 2)).toBe(true);
  expect(progress.at(-1)).toBe(1);
});

const BROKEN = [
  ["lfs-pointer", "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 12\n"],
  ["truncated-gzip", gzipSync(DECK).subarray(0, -6)],
  ["corrupt-gzip", Buffer.concat([gzipSync(DECK).subarray(0, -8), Buffer.alloc(8, 1)])],
  ["corrupt-gzip", Buffer.concat([gzipSync(DECK), Buffer.alloc(600_000)])],
  ["not-text", `${DECK}\0\0\0`],
  ["not-text", "PK\x03\x04"],
];

test.each(BROKEN)("refuses a file with %s", async (code, content) => {
  const base = folderOf({ "a.sp": content });
  const path = join(base, "a.sp");
  expect(await errors(() => readCircuit([path], { base }))).toMatchObject([{ code, file: "a.sp" }]);
  expect(await errors(() => readText(path, { base }))).toMatchObject([{ code, file: "a.sp" }]);
});

test("a deck cut anywhere inside a line is refused", async () => {
  const whole = "* grid\nR1 a b 1.5e-3\n* Sink for u/VDD\nI1 b 0 DC 1.25e-3\n.tran 1p 10n\n";
  for (let length = 0; length < whole.length; length++) {
    if (whole[length - 1] === "\n") continue;
    const found = await errors(() => read({ "a.sp": whole.slice(0, length) }));
    expect(found.map(({ code }) => code)).toContain(length === 0 ? "empty-file" : "truncated-file");
  }
  expect(cards(await read({ "a.sp": "R1 a b 1\n.end" }))).toEqual(["R1 a b 1"]);
});

test("names a missing file and its nearest neighbour", async () => {
  expect(await errors(() => read({ "core.sp.gz": "" }, ["core.sp"]))).toMatchObject([
    { code: "missing-file", file: "core.sp", hint: 'Did you mean "core.sp.gz"?' },
  ]);
  expect(await errors(() => read({ "pdn/a.sp": "" }, ["pdn"]))).toMatchObject([{ code: "not-a-file" }]);
});

test("several files are one circuit", async () => {
  const files = { "vdd.sp": "Supply net\nR0 a b 1\n.end\n", "vss.sp": "R0 B c 2\n.END\n" };
  const circuit = await read(files, Object.keys(files));
  expect(cards(circuit)).toEqual(["R0 a b 1", "R0 b c 2"]);
  expect(elementLocation(circuit, circuit.resistors, 1)).toEqual({ file: "vss.sp", line: 1 });
  expect(await errors(() => read(files, ["vdd.sp", "vdd.sp"]))).toMatchObject([{ code: "repeated-file" }]);
  const clash = { "a.sp": ".param r=1\n", "b.sp": ".param r=2\n" };
  expect(await errors(() => read(clash, Object.keys(clash)))).toMatchObject([{ code: "conflicting-definition" }]);
});

test("stops when aborted", async () => {
  const controller = new AbortController();
  const options = { signal: controller.signal, onProgress: () => controller.abort() };
  await expect(read({ "a.sp": "R1 a b 1\n".repeat(100_000) }, undefined, options)).rejects.toThrow("aborted");
});

describe("includes", () => {
  test("are read in place, relative to the including file", async () => {
    const circuit = await read({
      "top.sp":
        "* top\nR1 a 0 1\n.include 'my lib/one.sp'\nR4 a 0 4\n.subckt s n\n.inc caps\\c.sp\n.ends\nX1 a s\n.INC caps/c.sp\n",
      "my lib/one.sp": "R2 a 0 2\n.include two.sp.gz\n.end\n",
      "my lib/two.sp.gz": gzipSync("R3 a 0 3\n"),
      "caps/c.sp": "C1 n 0 1\n",
    });
    expect(cards(circuit)).toEqual(["R1 a 0 1", "R2 a 0 2", "R3 a 0 3", "R4 a 0 4", "C1 n 0 1", "X1.C1 a 0 1"]);
    expect(circuit.files.map(({ path }) => path)).toEqual(["top.sp", "my lib/one.sp", "my lib/two.sp.gz", "caps/c.sp"]);
  });

  const LIBRARY =
    ".lib slow\n.param r=2\n.lib corners.lib common\n.endl\n.lib fast\n.param r=1\n.endl\n.LIB common\nR1 a 0 {r}\n.ENDL common";

  test("take one section of a library", async () => {
    const circuit = await read({ "top.sp": '.lib "corners.lib" SLOW\n', "corners.lib": LIBRARY });
    expect(cards(circuit)).toEqual(["R1 a 0 2"]);
    expect(circuit.diagnostics).toEqual([]);
  });

  test.each([
    [".lib spare\nR2 a 0 1\n.endl\nR1 a 0 1\n", "unread-sections"],
    [".include empty.sp\n", "empty-file"],
    [".include cut.sp\n", "truncated-file"],
  ])("warn of %j", async (top, code) => {
    const files = { "top.sp": top, "empty.sp": "* no decaps yet\n", "cut.sp": ".param r=1" };
    expect(codes(await read(files))).toEqual([code]);
  });

  test.each([
    [".lib corners.lib slaw\n", { code: "unknown-section", file: "top.sp", line: 1 }],
    [".lib corners.lib\nR1 a 0 1\n", { code: "unclosed-block", line: 1 }],
    [".include corners.lib\n", { code: "unread-sections", file: "corners.lib" }],
    [".include empty.sp\n", { code: "empty-file", file: "empty.sp" }],
    [".include cut.sp\n", { code: "truncated-file", file: "cut.sp", line: 1 }],
    ["\n.include gone.sp\n", { code: "missing-file", file: "top.sp", line: 2 }],
    [".include r.sp\n.include r.sp\n", { code: "repeated-file", line: 2 }],
    [".include a.sp\n", { code: "include-cycle", message: "A file includes itself: top.sp -> a.sp -> top.sp." }],
  ])("refuse %j", async (top, expected) => {
    const files = {
      "top.sp": top,
      "corners.lib": LIBRARY,
      "a.sp": ".include top.sp\n",
      "r.sp": "R1 a 0 1\n",
      "empty.sp": "",
      "cut.sp": "I1 a 0 1.5",
    };
    expect(await errors(() => read(files))).toMatchObject([expected]);
  });

  test.each(["../other.sp", "../absent.sp", "link.sp", "up/other.sp", "up/absent.sp", "../project2/a.sp"])(
    "cannot leave the root by %s",
    async (path) => {
      const base = folderOf({ "project/top.sp": `.include ${path}\n`, "other.sp": DECK, "project2/a.sp": DECK });
      const root = join(base, "project");
      symlinkSync(join(base, "other.sp"), join(root, "link.sp"));
      symlinkSync(base, join(root, "up"));
      expect(await errors(() => readCircuit([join(root, "top.sp")], { root }))).toMatchObject([
        { code: "outside-root" },
      ]);
      expect(await errors(() => readText(join(root, path), { root }))).toMatchObject([{ code: "outside-root" }]);
    },
  );
});
