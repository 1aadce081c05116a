import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse, stringify } from "yaml";
import { fixture, gridgate, readCsv, readResult } from "./support.ts";

function edit(cwd, name, before, after) {
  writeFileSync(join(cwd, name), readFileSync(join(cwd, name), "utf8").replaceAll(before, after));
}

/** The fixture with its DC check alone. */
function dcOnly(check = {}, timing = {}, cwd = fixture("timing")) {
  const config = parse(readFileSync(join(cwd, "gridgate.yml"), "utf8"));
  const [first] = config.grids[0].checks;
  config.grids[0].checks = [{ ...first, ...check, timing: { ...first.timing, ...timing } }];
  writeFileSync(join(cwd, "gridgate.yml"), stringify(config));
  return cwd;
}

const checksOf = (out) => readResult(out).grids[0].checks.map(({ seconds, diagnostics, ...check }) => check);

test("the fixture meets a clock that a flat margin would miss, also in shards", async () => {
  const cwd = fixture("timing");
  const { code, stdout, out } = await gridgate(["check", "--jobs", "2"], { cwd });
  expect(code).toBe(0);
  expect(stdout).not.toContain("warning");
  expect(stdout).toMatch(
    /nominal delay +all cells 97.6 mV low +grid-aware delay\n +560.0 ps +655.6 ps +627.1 to 63\d.\d ps/,
  );
  expect(stdout).toContain("[listed-paths-only]");
  const whole = checksOf(out);
  const [dc, inTime, report] = whole;
  expect(dc.timing.path.reduce((sum, { delay }) => sum + delay, 0) / dc.worst[0].lower).toBeCloseTo(1, 6);
  expect(dc.timing.loads.slice(0, 2)).toMatchObject([{ name: "Iradio", amperes: 0.01 }, { name: "Idsp" }]);
  expect(inTime.timing.loads.map(({ name }) => name)).not.toContain("Idsp");
  expect(report.worst[0].lower / dc.worst[0].lower).toBeCloseTo(1, 1);
  expect(readCsv(join(out, "core.dc.csv"))).toHaveLength(9);
  expect(readResult(out).grids[0].inputs).toHaveLength(6);

  await Promise.all(
    [1, 2].map((shard) =>
      gridgate(["check", "--shard", `${shard}/2`, "--out", `shards/${shard}`, "--jobs", "1"], { cwd }),
    ),
  );
  expect((await gridgate(["merge", "shards"], { cwd })).code).toBe(0);
  expect(checksOf(out)).toEqual(whole);
});

test("a weaker rail is a regression, and a longer period or a new exclusion is loosening", async () => {
  const cwd = dcOnly();
  await gridgate(["check", "--out", "before"], { cwd });
  const again = () => gridgate(["check", "--baseline", "before", "--fail-on", "regressions"], { cwd });
  edit(cwd, "grid.sp", "n1_0_10 0.4", "n1_0_10 2");
  const worse = await again();
  expect([worse.code, checksOf(worse.out)[0].comparison.changes.new]).toEqual([1, 1]);
  dcOnly({ limits: { delay: "700ps" } }, { exclusive: [["Idsp", "Iradio"]] }, cwd);
  const { baseline } = readResult((await again()).out);
  expect(baseline.loosened.map(({ kind }) => kind)).toEqual(["limit", "budget"]);
});

test("a tap table overrides the sinks, and its names stay text", async () => {
  const cwd = dcOnly({}, { design: "one.bench", taps: "taps.csv" });
  writeFileSync(join(cwd, "one.bench"), "INPUT(a)\nOUTPUT(<b>y)\n<b>y = NOT(a)\n");
  writeFileSync(join(cwd, "taps.csv"), "instance,supply,ground\n<b>y,n1_0_10,n0_0_0\n");
  const { code, out } = await gridgate(["check"], { cwd });
  expect(code).toBe(0);
  // All 19.8 mA pass through both 0.4 ohm feeds.
  expect(checksOf(out)[0].timing.path[0].volts).toBeCloseTo(1 - 0.8 * 0.0198, 9);
  const page = readFileSync(join(out, "report.html"), "utf8");
  expect([/<td>&[^<]+y\/Y<\/td>/.test(page), page.includes("<b>y")]).toEqual([true, false]);
});

test("a tap row with no ground keeps its instance's own", async () => {
  const [plain, tapped] = [dcOnly(), dcOnly({}, { taps: "taps.csv" })];
  writeFileSync(join(tapped, "taps.csv"), "instance,supply\nbit0/u_half,n1_200_10\n");
  const [before, after] = await Promise.all([plain, tapped].map((cwd) => gridgate(["check"], { cwd })));
  expect(checksOf(after.out)[0].worst).toEqual(checksOf(before.out)[0].worst);
  expect(after.stdout).not.toContain("ideal-ground");
});

test.each([
  ["bit0/u_hafl,n1_500_10,n0_500_0", "no-match", /Did you mean "bit0\/u_half"/],
  ["other,n1_500_10,", "missing-value", /no ground node/],
])("the tap row %s is refused", async (row, code, text) => {
  const cwd = dcOnly({}, { taps: "taps.csv" });
  writeFileSync(join(cwd, "taps.csv"), `instance,supply,ground\n${row}\n`);
  const { out, stdout } = await gridgate(["check"], { cwd });
  expect(readResult(out).grids[0].checks[0].diagnostics).toMatchObject([{ code, file: "taps.csv", line: 2 }]);
  expect(stdout).toMatch(text);
});

test("the riskiest endpoint is the one with the worst delay", async () => {
  const [[all], [one]] = await Promise.all(
    [{}, { nodes: { riskiest: 1 } }].map(async (check) =>
      checksOf((await gridgate(["check"], { cwd: dcOnly(check) })).out),
    ),
  );
  expect([one.nodes.total, one.worst[0].node]).toEqual([1, all.worst[0].node]);
  expect(one.worst[0].upper).toBeGreaterThanOrEqual(all.worst[0].lower);
});

test("a timeout leaves the nominal delay reached and nothing proved", async () => {
  const { code, out } = await gridgate(["check"], { cwd: dcOnly({ timeout: "1us" }) });
  const [{ stopped, worst }] = checksOf(out);
  expect([code, stopped, worst[0].upper]).toEqual([3, "timeout", null]);
  expect(worst[0].lower).toBeCloseTo(560e-12, 12);
});

test.each([
  ["grid.sp", "bit2/u_", "bit9/u_", /accumulator.v:\d+: error: Instance "bit2\/u_\w+" has no place on the grid/],
  ["grid.sp", "n1_0_10 0.4", "n1_0_10 9", /may fall to 0.7\d+ V, but the libraries cover 0.8 V to 1.2 V/],
  ["cells_800mv.lib", "temperature : 25", "temperature : 125", /cells_800mv.lib:2: error: The temperature is 125/],
  ["gridgate.yml", "accumulator.v", "gone.v", /gridgate.yml:\d+: error: .*gone.v/],
  ["gridgate.yml", "slew: 20ps", "switching: true", /gridgate.yml:\d+: error: Switching windows need/],
])("%s with %s as %s is bad input", async (name, before, after, message) => {
  const cwd = dcOnly();
  edit(cwd, name, before, after);
  const { code, stdout, stderr } = await gridgate(["check"], { cwd });
  expect(code).toBe(2);
  expect(stdout + stderr).toMatch(message);
});
