import { Pace } from "@gridgate/results";
import { afterEach, expect, test, vi } from "vitest";
import { progressText } from "../src/index.ts";

afterEach(() => vi.restoreAllMocks());

/** A pace that has seen 100 of 1,000 nodes take ten seconds. */
function paced() {
  const now = vi.spyOn(performance, "now").mockReturnValue(0);
  const pace = new Pace();
  const atStart = pace.note("solving nodes", 0, 1000);
  now.mockReturnValue(10_000);
  return { pace, atStart, later: pace.note("solving nodes", 100, 1000) };
}

test("the time left follows from the stage's pace, once there is one", () => {
  expect(paced()).toMatchObject({ atStart: undefined, later: 90 });
  const progress = { grid: "core", check: "worst", stage: "solving nodes", secondsLeft: 90 };
  expect(progressText(progress)).toBe("core / worst: solving nodes, about 90s left");
});

test("after a timeout the advice names a timeout, shards and a scope, unless the check has failed", () => {
  const { pace } = paced();
  expect(pace.advice(10, { total: 1000, undecided: 900, failed: 0 }, true)).toMatchObject([
    {
      message: expect.stringContaining("about 90s more"),
      hint: expect.stringContaining("timeout: 3min; 15 shards; nodes: { riskiest: 44 }"),
    },
  ]);
  expect(pace.advice(10, { total: 1000, undecided: 900, failed: 1 }, true)).toEqual([]);
});
