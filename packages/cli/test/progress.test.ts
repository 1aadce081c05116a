import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { progressBar } from "../src/progress.ts";

const progress = { grid: "core", check: "dc", stage: "solving nodes", done: 1, total: 4 };

function terminal(isTTY = true) {
  const stream = { isTTY, columns: 100, text: "", write };
  function write(text: string) {
    stream.text += text;
  }
  return { stream, bar: progressBar(stream as never) };
}

beforeEach(() => {
  vi.useFakeTimers();
  vi.stubEnv("TERM", "xterm");
});
afterEach(() => vi.useRealTimers());

test("a log gets no bar", () => {
  expect(terminal(false).bar).toBeUndefined();
});

test("the bar waits for a run to be long, and stays away once stopped", () => {
  const { stream, bar } = terminal();
  bar?.update(progress);
  expect(stream.text).toBe("");
  vi.advanceTimersByTime(1000);
  bar?.update(progress);
  expect(stream.text).toContain("25%  core / dc: solving nodes");
  bar?.stop();
  stream.text = "";
  bar?.update(progress);
  vi.advanceTimersByTime(1000);
  expect(stream.text).toBe("");
});
