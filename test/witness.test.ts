import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ROOT } from "../scripts/workspace.ts";
import { IS_FULL } from "./reference/depth.ts";
import { fixture, gridgate, readResult, runProcess, tempFolder } from "./support.ts";

const skip = spawnSync("ngspice", ["--version"]).error !== undefined && !process.env.GRIDGATE_REQUIRE_NGSPICE;

/** Checks the config in `cwd`, replays the witness of every metric of every check, and returns how many there were. */
async function replayAll(cwd: string) {
  const { out, code, stdout, stderr } = await gridgate(["check"], { cwd });
  expect([0, 1], stdout + stderr).toContain(code);
  const decks = readdirSync(out).filter((name) => name.endsWith(".witness.sp"));
  for (const deck of decks) {
    const [, name, metric] = deck.split(".");
    const check = readResult(out).grids[0].checks.find((candidate) => candidate.name === name);
    const lower = Number(check?.worst.find((node) => node.metric === metric)?.lower);
    const replay = await runProcess("ngspice", ["-b", join(out, deck)]);
    expect(replay.code, `${deck}: ${replay.stderr}`).toBe(0);
    expect(replay.stdout + replay.stderr, deck).not.toMatch(/error|warning/i);
    const noise = Number(replay.stdout.match(/^noise = (\S+)$/m)?.[1]);
    expect(Math.abs(noise / lower - 1), `${deck}: ${noise} V against ${lower} V`).toBeLessThan(0.01);
  }
  return decks.length;
}

function project(deck: string, check: string, currents = "{}") {
  const grid = `{ name: core, netlist: grid.sp, currents: ${currents}, checks: [{ name: worst, ${check} }] }`;
  return tempFolder({ "grid.sp": deck, "gridgate.yml": `version: 1\ngrids: [${grid}]\n` });
}

describe.skipIf(skip)("ngspice reaches `lower` within 1%", () => {
  test.each([
    ...(IS_FULL ? [["healthy", 8]] : []),
    ["weak-stripe", 1],
    ["package-resonance", 3],
    ["several-supplies", 3],
    ["transient", 5],
  ])("on %s", async (name, witnesses) => {
    expect(await replayAll(fixture(name))).toBe(witnesses);
  });

  const rails = readFileSync(join(ROOT, "fixtures/transient/grid.sp"), "utf8");
  const limits = "limits: { drop: 5%, bounce: 5%, collapse: 10% }";
  const budget = '{ groups: [{ name: chip, match: "*", max: 70% }] }';
  const duty = '{ sources: [{ match: "*", duty: 30% }] }';

  test.each([
    ["analysis: static", budget],
    ["analysis: vectorless, step: 20ps, window: 1ns", duty],
    ["analysis: vectorless, step: 20ps, window: 400ps, measure: mean", duty],
    ["analysis: vectorless, step: 20ps, window: steady", budget],
  ])("with %s", async (settings, currents) => {
    expect(await replayAll(project(rails, `${settings}, ${limits}`, currents))).toBe(3);
  });

  test.each(["peak-between-steps", "missed-esl-resonance"])("between steps, on %s", async (name) => {
    const files = ["grid.sp", "gridgate.yml"].map((file) => [
      file,
      readFileSync(join(ROOT, "test/verdicts", name, file), "utf8"),
    ]);
    expect(await replayAll(tempFolder(Object.fromEntries(files)))).toBeGreaterThan(0);
  });

  test.each([".ic v(wake)=0.2\n.tran 10p 2n", "Cdie die 0 20p ic=1\n.tran 10p 2n uic"])(
    "from initial conditions: %j",
    async (cards) => {
      const deck = `* wake\nV1 p 0 1\nR1 p q 0.5\nL1 q die 50p\nR2 die wake 1\nC1 wake 0 1n\nI1 die 0 1m\n${cards}\n.end\n`;
      expect(await replayAll(project(deck, "analysis: transient, limits: { drop: 5% }"))).toBe(1);
    },
  );

  test("with awkward names, a short and parts that float", async () => {
    const deck = `* awkward
Vdd pad 0 1
R1 pad top/u1:A[3] 2
R1 top/u1:A[3] bus<0>\\x 0
Rspare spare1 spare2 1
Cspare spare1 pad 1p
C1 bus<0>\\x 0 10p
I1 bus<0>\\x 0 10m
.end
`;
    for (const analysis of ["static", "vectorless, step: 10ps, window: 100ps"]) {
      expect(await replayAll(project(deck, `analysis: ${analysis}, limits: { drop: 5% }`))).toBe(1);
    }
  });
});
