// Decks that fixed time steps get wrong. The values are ngspice's at far finer steps, or from the circuit's exact modes.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { ROOT } from "../scripts/workspace.ts";
import { configOf, run, runConfig } from "./solvers.ts";
import { gridgate, tempFolder } from "./support.ts";

const pathOf = (name, file = "gridgate.yml") => join(ROOT, "test", "verdicts", name, file);
const deckOf = (name) => readFileSync(pathOf(name, "grid.sp"), "utf8");
const checkOf = (name) => parse(readFileSync(pathOf(name), "utf8")).grids[0].checks[0];
const codesOf = ({ diagnostics }) => diagnostics.map(({ code }) => code);

/** The values are given to four digits. */
function expectBracket({ verdict, worst: [{ lower, upper }] }, millivolts, expected = "fail") {
  expect(verdict).toBe(expected);
  expect(1e3 * lower).toBeLessThanOrEqual(1.001 * millivolts);
  expect(1e3 * upper).toBeGreaterThanOrEqual(0.999 * millivolts);
  expect(upper - lower).toBeLessThanOrEqual(1e-3);
}

test.each([
  ["transient-missed-ringing", 9.26],
  ["transient-pulse-charge", 55.58],
  ["transient-mean-aliases", 80.0],
  ["peak-between-steps", 38.22],
])("%s fails at %f mV", async (name, millivolts) => {
  expectBracket((await runConfig(pathOf(name)))[0], millivolts);
});

test("errors that are each as small as rounding still add up over a long ringing", async () => {
  const check = { analysis: "transient", measure: "rms", limits: { current: "20mA" } };
  const [{ rows }] = await run(deckOf("ringing-through-microohms"), {}, check);
  const { lower, upper } = rows.find(({ node }) => node === "R13");
  expect(lower).toBeLessThan(1.9217e-3);
  expect(upper).toBeGreaterThan(1.9218e-3);
  expect(upper).toBeLessThan(2 * 1.9218e-3);
});

test("a resonance of 5.4 cycles a step fails at the multiples of the step, and by more between them", async () => {
  const name = "missed-esl-resonance";
  const [atSteps] = await run(deckOf(name), {}, { ...checkOf(name), instants: "steps" });
  expectBracket(atSteps, 56.33);
  for (const { verdict, worst } of await runConfig(pathOf(name))) {
    expect([verdict, worst[0].lower > 0.07]).toEqual(["fail", true]);
  }
});

test("instants: steps reads only the multiples of the step", async () => {
  const name = "peak-between-steps";
  expectBracket((await run(deckOf(name), {}, { ...checkOf(name), instants: "steps" }))[0], 32.74, "pass");
});

test.each(["peak", "mean"])(
  "a window that misses a slow tail says so beside its verdict, with the DC value: %s",
  async (measure) => {
    const name = "short-window-silent";
    const cwd = tempFolder({ "g.sp": deckOf(name), "gridgate.yml": configOf({}, { ...checkOf(name), measure }) });
    const { code, stdout } = await gridgate(["check"], { cwd });
    expect(code).toBe(0);
    expect(stdout).toMatch(/PASS .* proved, in a window that ends too soon/);
    expect(stdout).toContain("Constant currents alone cause 40 mV of drop at die, which is over the limit.");
  },
);

test("a window that misses ringing says so though DC is lower, and one that outlasts it does not", async () => {
  const deck = "* tank\nV1 p 0 1\nR1 p q 20m\nL1 q a 100p\nC1 a 0 1n\nI1 a 0 0.1\n.end\n";
  const check = { analysis: "vectorless", step: "100ps", limits: { drop: "90%" } };
  const [short, long] = await run(deck, {}, { ...check, window: "10ns" }, { ...check, window: "100ns" });
  expect(short.diagnostics).toMatchObject([{ code: "short-window", message: expect.not.stringContaining("Constant") }]);
  expect(codesOf(long)).toEqual([]);
});

test("a window says that it is short though twice its length would add little, and only far more adds much", async () => {
  const deck = [
    "* slow ringing\nV1 p 0 1\nR1 p k 0.416\nL1 k a 27.4p\nR2 p j 0.228\nL2 j a 75.8p\nR3 a m 0.317\nL3 m b 44.5p",
    "R4 a e 0.127\nL4 e f 14.7p\nC1 f 0 8.53p\nI1 a 0 13.8m\nI2 b 0 3.38m\n.end\n",
  ].join("\n");
  const check = { analysis: "vectorless", step: "10ps", limits: { drop: "41mV" } };
  const [short, steady] = await run(deck, {}, { ...check, window: "50ps" }, { ...check, window: "steady" });
  expect([short.verdict, codesOf(short), steady.verdict]).toEqual(["pass", ["short-window"], "fail"]);
});

test("unlimited time covers the slow tail", async () => {
  const name = "short-window-silent";
  const [steady] = await run(deckOf(name), {}, { ...checkOf(name), window: "steady" });
  expectBracket(steady, 62.53);
});

test("a steady check with a board fails, and has failed already if it is stopped before its tail is bounded", async () => {
  const path = pathOf("steady-with-board");
  const [whole] = await runConfig(path);
  expect([whole.verdict, whole.stopped]).toEqual(["fail", undefined]);
  expect(whole.worst[0].lower).toBeGreaterThan(0.427);
  expect(whole.worst[0].upper - whole.worst[0].lower).toBeLessThanOrEqual(1e-3);

  const controller = new AbortController();
  const onProgress = ({ stage }) => stage === "solving nodes" && controller.abort();
  const [stopped] = await runConfig(path, undefined, { signal: controller.signal, onProgress });
  expect(stopped).toMatchObject({ verdict: "fail", stopped: "interrupt" });
});

test("a transient that is stopped has failed if a peak so far has", async () => {
  const controller = new AbortController();
  const onProgress = ({ stage, done }) => stage === "simulating" && done > 20 && controller.abort();
  const [stopped] = await runConfig(pathOf("transient-pulse-charge"), undefined, {
    signal: controller.signal,
    onProgress,
  });
  expect(stopped).toMatchObject({ verdict: "fail", stopped: "interrupt", worst: [{ upper: null }] });
});

test.each([".ic v(wake)=0\n.tran 10p 2n", "Cdie die 0 1f ic=1\n.tran 10p 2n uic"])(
  "a deck that wakes an empty capacitor fails: %s",
  async (cards) => {
    const deck = `* wake\nV1 p 0 1\nR1 p die 0.5\nR2 die wake 1\nC1 wake 0 1n\nI1 die 0 1m\n${cards}\n.end\n`;
    const [check] = await run(deck, {}, { analysis: "transient", limits: { drop: "5%" } });
    // At first the empty capacitor is a short, so the resistors divide the supply.
    expectBracket(check, 1e3 * (1 / 3 + 1e-3 / 3));
  },
);

test("a model that cannot be proved closely enough leaves the check undecided, and says why", async () => {
  // All three modes have the same rate, and the worst drop is just over 30 mV.
  const deck =
    "* rail\nV1 p 0 1\nL1 p d 10p\nR1 d a 1\nR2 a b 1\nC1 a 0 10p\nC2 b 0 10p\nI1 a 0 10m\nI2 b 0 10m\n.end\n";
  const span = { step: "50ps", window: "200ps", tolerance: "1uV" };
  const [check] = await run(deck, {}, { analysis: "vectorless", ...span, limits: { drop: "30.06mV" } });
  expect([check.verdict, codesOf(check)]).toEqual(["undecided", expect.arrayContaining(["model-not-converged"])]);
});

test("a grid that rings for ever cannot pass over unlimited time, and says why", async () => {
  const deck = "* tank\nV1 p 0 1\nL1 p a 1p\nC1 a 0 1u\nI1 a 0 1m\n.end\n";
  const [check] = await run(
    deck,
    {},
    { analysis: "vectorless", step: "10ps", window: "steady", limits: { drop: "5%" } },
  );
  expect([check.verdict, codesOf(check)]).toEqual(["undecided", expect.arrayContaining(["no-tail-bound"])]);
});
