import { expect, test } from "vitest";
import { figures } from "../src/figures.ts";
import { annotations, markdownReport, terminalReport, worstMargin } from "../src/index.ts";
import { checkOf, resultOf, worstNode } from "./results.ts";

const drivers = [
  { kind: "group", name: "alu", volts: 0.039 },
  { kind: "load", name: "iPLL", volts: 0.013 },
] as const;

const mixed = resultOf([
  checkOf([worstNode({ drivers: [] }), worstNode({ node: "hidden", lower: 0.01 })]),
  checkOf(
    [
      worstNode({ node: "n1_200_300", lower: 0.052, upper: 0.0524, drivers }),
      worstNode({ node: "n2", lower: 0.049, upper: 0.051 }),
      worstNode({ node: "g1", metric: "bounce", upper: null }),
    ],
    {
      name: "window",
      analysis: "vectorless",
      stopped: "timeout",
      diagnostics: [
        { severity: "warning", code: "odd", message: "Odd.", hint: "Look.", file: "a.sp", line: 3, excerpt: "R1 a" },
      ],
    },
  ),
]);

test("the terminal report", () => {
  expect(terminalReport(mixed, { folder: "out" })).toMatchInlineSnapshot(`
    "Grid core
      vdd  1 V  4,000 nodes  1 pad  1,200 loads

      PASS  dc (vectorless-dc)  1,200 of 1,200 nodes proved (16 solved)
              node        worst noise     limit     margin
        drop  n1    20.00 to 21.00 mV  50.00 mV  +29.00 mV  grid.sp:7

      FAIL  window (vectorless)  1,197 of 1,200 nodes proved, 1 failed, 2 undecided, timed out (16 solved)
                node              worst noise     limit      margin
        drop    n1_200_300  52.00 to 52.40 mV  50.00 mV    -2.40 mV  grid.sp:7
                driven by alu 75%, load iPLL 25%
        bounce  g1          at least 20.00 mV  50.00 mV  not proved  grid.sp:7
        hot spot   nodes  metric  worst node        worst noise
        fail           1  drop    n1_200_300  52.00 to 52.40 mV  grid.sp:7
        undecided      1  drop    n2          49.00 to 51.00 mV  grid.sp:7
        undecided      1  bounce  g1          at least 20.00 mV  grid.sp:7
        a.sp:3: warning: Odd. [odd]
          3 | R1 a
          hint: Look.

    FAIL  1 check failed, 1 passed
    Took 1.50 s; files in out
    "
  `);
});

test("the Markdown report", () => {
  expect(markdownReport(mixed)).toMatchInlineSnapshot(`
    "## ❌ gridgate: fail

    1 check failed, 1 passed

    ### ❌ \`core\` / \`window\`: fail

    vectorless: 1,197 of 1,200 nodes proved, 1 failed, 2 undecided, timed out (16 solved)

    | Metric | Node | Worst noise | Limit | Margin | Where | Driven by |
    | :- | :- | -: | -: | -: | - | - |
    | drop | ❌ \`n1_200_300\` | 52.00 to 52.40 mV | 50.00 mV | -2.40 mV | \`grid.sp:7\` | \`alu\` 75%, load \`iPLL\` 25% |
    | bounce | ⚠️ \`g1\` | at least 20.00 mV | 50.00 mV | not proved | \`grid.sp:7\` | |

    | Hot spot | Nodes | Metric | Worst node | Worst noise | Limit | Where |
    | :- | -: | :- | :- | -: | -: | - |
    | ❌ fail | 1 | drop | \`n1_200_300\` | 52.00 to 52.40 mV | 50.00 mV | \`grid.sp:7\` |
    | ⚠️ undecided | 1 | drop | \`n2\` | 49.00 to 51.00 mV | 50.00 mV | \`grid.sp:7\` |
    | ⚠️ undecided | 1 | bounce | \`g1\` | at least 20.00 mV | 50.00 mV | \`grid.sp:7\` |

    \`\`\`text
    a.sp:3: warning: Odd. [odd]
      3 | R1 a
      hint: Look.
    \`\`\`

    ### ✅ \`core\` / \`dc\`: pass

    vectorless-dc: 1,200 of 1,200 nodes proved (16 solved)

    | Metric | Node | Worst noise | Limit | Margin | Where | Driven by |
    | :- | :- | -: | -: | -: | - | - |
    | drop | ✅ \`n1\` | 20.00 to 21.00 mV | 50.00 mV | +29.00 mV | \`grid.sp:7\` | |
    "
  `);
});

test("rounding never makes a violation look like a margin", () => {
  const hair = figures(worstNode({ lower: 0.050000001, upper: 0.050000001 }));
  expect(hair).toEqual({ noise: "50.01 mV", limit: "50.00 mV", margin: "-0.01 mV" });
  expect(figures(worstNode({ lower: 2e-6, upper: 3e-6, limit: 1e-6 })).noise).toBe("0.002000 to 0.003000 mV");
});

test("there is a worst margin only when everything has one", () => {
  const proved = checkOf([worstNode(), worstNode({ metric: "bounce", upper: 0.04 })]);
  const island = { node: "x", nodes: 1, loads: 1, file: "grid.sp", line: 1 };
  expect(worstMargin(resultOf([proved]))).toBeCloseTo(0.01, 12);
  expect(worstMargin(mixed)).toBeUndefined();
  expect(worstMargin(resultOf([proved], { islands: [island] }))).toBeUndefined();
  expect(worstMargin(resultOf([proved, checkOf([], { verdict: "undecided" })]))).toBeUndefined();
});

test("a user's text stays text", () => {
  const name = "a\u001b[2J\n# b|`@c\u202e";
  const diagnostics = [{ severity: "note", code: "x", message: "```\n# d" }] as const;
  const result = resultOf([checkOf([worstNode({ node: name, file: name })], { name, diagnostics })], { name });
  for (const piece of ["\u001b", "\u202e", "\n#"]) expect(terminalReport(result)).not.toContain(piece);
  const markdown = markdownReport(result);
  for (const piece of ["\n# ", "b|", "@c"]) expect(markdown).not.toContain(piece);
  expect(markdown).toContain("\n````text\n");
});

test("Markdown that has to be cut keeps the failures, and says what is missing", () => {
  const passes = Array.from({ length: 100 }, () => checkOf([worstNode()]));
  const markdown = markdownReport(
    resultOf([...passes, checkOf([worstNode({ node: "hot", lower: 1, upper: 1 })])]),
    2000,
  );
  expect(Buffer.byteLength(markdown)).toBeLessThanOrEqual(2000);
  expect(markdown).toContain("❌ `hot`");
  expect(markdown).toMatch(/\d+ more sections did not fit/);
});

test("annotations cover every metric before they repeat one, and leave passes out", () => {
  const errors = annotations(mixed).filter(({ severity }) => severity === "error");
  expect(errors.map(({ message }) => message.match(/ at (\w+)/)?.[1])).toEqual(["n1_200_300", "g1", "n2"]);
});
