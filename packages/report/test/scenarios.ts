import type { Result } from "@gridgate/results";
import { checkOf, resultOf, worstNode } from "./results.ts";

/** A name that tries to leave its place in HTML, XML, JSON, a script and SARIF's messages. */
export const HOSTILE = `</script><img src=x onerror="alert(1)"><!--]]>&amp;'{0}[a](b)\u001b\u202e\uffff\ud800`;

const failing = worstNode({ lower: 0.06, upper: 0.061 });
const waived = { ...failing, verdict: "waived", ceiling: 0.07 };
const problem = { severity: "error", code: "missing-file", message: "No such file.", file: "gridgate.yml", line: 4 };
const pass = resultOf([checkOf([worstNode()])]);
const counts = { total: 10, solved: 0, passed: 10, failed: 0, undecided: 0 };

/** A result for each way in which a run can end. */
export const SCENARIOS = {
  pass,
  fail: resultOf([checkOf([failing], { hotSpots: [{ ...failing, nodes: 12, change: "new" }] })]),
  undecided: resultOf([checkOf([worstNode({ upper: null })])]),
  stopped: resultOf([
    checkOf([], { verdict: "undecided", stopped: "interrupt", nodes: { ...counts, total: 0, passed: 0 } }),
  ]),
  waived: resultOf([
    checkOf([waived], {
      verdict: "pass",
      nodes: { ...counts, passed: 7, waived: 3 },
      hotSpots: [{ ...waived, nodes: 3 }],
    }),
  ]),
  island: resultOf([checkOf([worstNode()], { verdict: "fail" })], {
    islands: [{ node: "n9", nodes: 2, loads: 1, file: "grid.sp", line: 30 }],
  }),
  badGrid: resultOf([], { verdict: "error", diagnostics: [problem] }),
  badCheck: resultOf([checkOf([], { verdict: "error", diagnostics: [problem] })]),
  shard: { ...pass, shard: { index: 2, count: 4 } },
  skipped: { ...pass, grids: [], skipped: ["io"] },
  loosened: {
    ...pass,
    baseline: {
      source: "main",
      verdict: "pass",
      loosened: [{ kind: "limit", grid: "core", check: "dc", message: "The drop limit rose from 5% to 6%." }],
      diagnostics: [],
    },
  },
  noBaseline: { ...pass, baseline: { source: "main", verdict: "error", loosened: [], diagnostics: [problem] } },
  hostile: {
    ...resultOf([checkOf([{ ...failing, node: HOSTILE, net: HOSTILE, file: `a b/${HOSTILE}` }], { name: HOSTILE })], {
      name: HOSTILE,
      diagnostics: [{ ...problem, message: HOSTILE, hint: HOSTILE, excerpt: HOSTILE, file: `/abs/${HOSTILE}` }],
    }),
    skipped: [HOSTILE],
  },
} as Record<string, Result>;
