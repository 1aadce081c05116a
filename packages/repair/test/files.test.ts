import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { fix } from "../src/index.ts";
import { configOf, deck, fixDeck, fixFiles, folderWith } from "./support.ts";

/** With every wire held to 2x the limit is out of reach, so each one that can be edited is exactly halved. */
const HALVE = configOf({ limits: { drop: "1uV" } }, { fix: { widen: 2 } });
const around = (card) => `* deck\n.param rw=3\n.model metal r tc1=0\nV1 pad 0 1\n${card}\nI1 a 0 1m\n.end\n`;

test.each([
  ["R1 pad a 3", "R1 pad a 1.5"],
  ["  r1\tpad   a\t3.0e+00ohm ; was 4", "  r1\tpad   a\t1.5e+00ohm ; was 4"],
  ["R1 pad a 3000m $ 3", "R1 pad a 1500m $ 3"],
  ["R1 pad a 0.0000001meg", "R1 pad a 0.05"],
  ["R1 pad a w=2u R = 6 m=2", "R1 pad a w=4u R = 3 m=2"],
  ["R1 pad a 6 $M1 $L=9\n+ m=2 $W=0.25", "R1 pad a 3 $M1 $L=9\n+ m=2 $W=0.5"],
  ["R1 pad a metal tc=0.1,0.2 3 scale=2", "R1 pad a metal tc=0.1,0.2 1.5 scale=2"],
  ["R1 pad ; 7\n* 8\n\n+ a\n+3", "R1 pad ; 7\n* 8\n\n+ a\n+1.5"],
  ["R1 pad a \\\n 3", "R1 pad a \\\n 1.5"],
  ["R1 pad a rw", "R1 pad a {(rw)/2}"],
  ["R1 pad a r=2*rw", "R1 pad a r={(2*rw)/2}"],
  ["R1 pad a {1 +\n+ rw}", "R1 pad a {(1 +\n+ rw)/2}"],
  ["R1 pad a 'rw-1'", "R1 pad a '(rw-1)/2'"],
  ["R1 pad a 3000000µΩ", "R1 pad a 1500000µΩ"],
  ["X1 pad a w m=2\n.subckt w p q\nR1 p q 3\n.ends", "X1 pad a w m=2\n.subckt w p q\nR1 p q 1.5\n.ends"],
])("%j becomes %j", async (before, after) => {
  const found = await fixFiles({ "grid.sp": around(before), "gridgate.yml": HALVE });
  expect(found.written("grid.sp").toString()).toBe(around(after));
  expect(found.result.grids[0].checks[0].worst[0].lower).toBeCloseTo(1e-3 * found.changes[0].after, 9);
});

test.each([
  ["X1 pad b w\nX2 b a w\n.subckt w p q\nR1 p q 3\n.ends", "several instances"],
  ["R1 pad a thin\n.model thin r r=3", "plainly state"],
  ["R1\u00a0pad a 3 m=2", "plainly state"],
])("%j is frozen, with a note", async (card, cause) => {
  const found = await fixFiles({ "grid.sp": around(card), "gridgate.yml": HALVE });
  expect(found.changes).toEqual([]);
  expect(found.codes).toEqual(["fix-out-of-reach", "fix-frozen"]);
  expect(found.diagnostics[1].message).toContain(cause);
});

const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");
test.each([
  ["CRLF", (text) => Buffer.from(text.replaceAll("\n", "\r\n"))],
  ["CR", (text) => Buffer.from(text.replaceAll("\n", "\r"))],
  ["Latin-1", (text) => Buffer.from(text, "latin1")],
  ["a byte-order mark and no last line end", (text) => Buffer.from(`\ufeff${text.trimEnd()}`)],
  ["no .end", (text) => Buffer.from(text.replace(".end\n", ""))],
  ["UTF-16", utf16],
  ["big-endian UTF-16", (text) => utf16(text).swap16()],
  ["gzip", (text) => gzipSync(text)],
])("a file with %s keeps its form, and git applies the patch", async (form, encode) => {
  const padding = "* 5 µm\n".repeat(9);
  const text = (ohms, decap) =>
    `* é\nV1 pad 0 1\nR1 pad b ${ohms}\n${padding}R2 b a ${ohms}\nI1 a 0 PWL(0 0 1n 1m)\n.tran 1n 1n\n${decap}.end\n`;
  const config = configOf(
    { analysis: "transient", limits: { drop: "1uV" } },
    { netlist: "my é grid.sp", fix: { widen: 2, decap: { total: "100pF" } } },
  );
  const found = await fixFiles({ "my é grid.sp": encode(text(3, "")), "gridgate.yml": config });
  const plain = form === "gzip" ? gunzipSync : (bytes) => bytes;
  expect(plain(found.written("my é grid.sp"))).toEqual(plain(encode(text(1.5, "Cfix1 a 0 1e-10\n"))));
  const input = join(found.folder, "my é grid.sp");
  expect(readFileSync(input)).toEqual(encode(text(3, "")));
  found.apply();
  expect(readFileSync(input)).toEqual(found.written("my é grid.sp"));
});

test("includes and libraries are copied beside each other, and an absolute include is frozen", async () => {
  const found = await fixFiles({
    "pdn/top.sp": (folder) =>
      deck(`V1 pad 0 1; .include "../pdn/parts/a.sp"; .lib lib.sp slow; .inc ${folder}/pdk/c.sp; I1 c 0 1m`),
    "pdn/parts/a.sp": "Ra pad a 3\n",
    "pdn/lib.sp": ".lib fast\nRb a b 1\n.endl\n.lib slow\nRb a b 3\n.endl\n",
    "pdk/c.sp": "Rc b c 3\n",
    "gridgate.yml": HALVE.replace("grid.sp", "pdn/top.sp"),
  });
  expect(found.factors).toEqual({ Ra: 2, Rb: 2 });
  expect(found.written("pdn/lib.sp").toString()).toBe(".lib fast\nRb a b 1\n.endl\n.lib slow\nRb a b 1.5\n.endl\n");
  expect(found.result.grids[0].checks[0].worst[0].lower).toBeCloseTo(6e-3, 9);
  expect(found.codes).toContain("fix-frozen");
});

test("the config keeps its text, and grids that share a file share its changes", async () => {
  const config = (netlist, table) => `# corners
version: 1
grids:
  - { name: grid.sp, netlist: &deck ${netlist}, checks: [{ name: c, analysis: static, limits: { drop: 2mV } }] }
  - { name: loose, netlist: *deck, checks: [{ name: c, analysis: static, limits: { drop: 9mV } }] }
  - name: tight
    netlist: [${netlist}] # the same file
    loads: ${table}
    checks: [{ name: c, analysis: static, limits: { drop: 2mV } }]
`;
  const found = await fixFiles({
    "grid.sp": around("R1 pad a 3"),
    "loads.csv": "node,current\na,1mA\n",
    "gridgate.yml": config("grid.sp", "'loads.csv'"),
  });
  expect(readFileSync(join(found.out, "gridgate.yml"), "utf8")).toBe(config("netlists/grid.sp", "../loads.csv"));
  expect(found.verdict).toBe("pass");
  expect(found.result.grids.map((grid) => grid.checks[0].worst[0].lower.toFixed(5))).toEqual([
    "0.00100",
    "0.00100",
    "0.00200",
  ]);
});

test("in a repository the patch's paths start at its top", async () => {
  const folder = folderWith({ "a/b/grid.sp": around("R1 pad a 3"), "a/b/gridgate.yml": HALVE });
  execFileSync("git", ["init", "-q"], { cwd: folder });
  const { patchRoot } = await fix(join(folder, "a/b/gridgate.yml"), join(folder, "out"));
  expect(patchRoot).toBe(folder);
  execFileSync("git", ["apply", "../out/fix.patch"], { cwd: join(folder, "a") });
  expect(readFileSync(join(folder, "a/b/grid.sp"), "utf8")).toBe(around("R1 pad a 1.5"));
});

test("nothing is overwritten, not even the config in its own folder", async () => {
  const folder = folderWith({ "grid.sp": around("R1 pad a 3"), "gridgate.yml": HALVE });
  await expect(fix(join(folder, "gridgate.yml"), folder)).rejects.toThrow("will not overwrite");
  expect(existsSync(join(folder, "netlists"))).toBe(false);
});

test("a grid that passes gets a config that points back at it, and no patch", async () => {
  const found = await fixDeck("V1 pad 0 1; R1 pad a 1; I1 a 0 1m", { limits: { drop: "5%" } });
  expect([found.verdict, found.changes, found.patchRoot]).toEqual(["pass", [], undefined]);
});

test("a name cannot become a formula in the table", async () => {
  const found = await fixDeck("V1 pad 0 1; R1 pad @a 3; I1 @a 0 1m", { limits: { drop: "2mV" } });
  expect(found.changes[0].to).toBe("'@a");
});
