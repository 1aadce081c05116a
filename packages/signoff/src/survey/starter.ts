import type { Survey } from "./survey.ts";

const MAX_NETS = 12;

/** The codes of a netlist that is sound, but waits for a table of pads or loads. */
const AWAITING_TABLES = ["no-supply", "no-loads"];

/** A user's text as a YAML string on one line, safe also inside a comment. */
function quoted(text: string): string {
  const escaped = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(text).replace(/[\p{Cc}\p{Bidi_Control}\u2028\u2029\ufeff\ufffe\uffff]/gu, escaped);
}

/**
 * A commented config for a surveyed grid, or `undefined` if its netlists have to be corrected first. It sets no
 * budget, since a guessed one could hide a violation. `netlists` are relative to the config's folder.
 */
export function starterConfig(survey: Survey, netlists: readonly string[]): string | undefined {
  const errors = survey.diagnostics.filter(({ severity }) => severity === "error");
  if (errors.some(({ code }) => !AWAITING_TABLES.includes(code))) return undefined;
  const paths = netlists.map(quoted);
  const grid = [
    ...netLines(survey),
    `netlist: ${paths.length === 1 ? paths[0] : `[${paths.join(", ")}]`}`,
    "",
    errors.length > 0
      ? "# The netlist lacks pads or loads, so it cannot be checked until these files give them."
      : "# Loads and pads may also come from tables.",
    "# loads: loads.csv            # instance or node, and current or power",
    "# pads: pads.loc              # x_um, y_um, size_um, volts",
    "# coordinates: { dbu: 2000 }  # the node names' units in a micron",
    "",
    ...budgetLines(survey),
    "",
    ...checkLines(survey),
  ];
  const lines = [
    "# Run these checks with `gridgate check`, and see what they read with `gridgate inspect`.",
    "version: 1",
    "grids:",
    `  - name: ${quoted(survey.name)}`,
    ...grid.map((line) => line && `    ${line}`),
  ];
  return `${lines.join("\n")}\n`;
}

function netLines({ nets }: Survey): string[] {
  const lines = nets.slice(0, MAX_NETS).map(({ name, volts, nodes, pads, loads, peak }) => {
    const [level, current] = [volts, 1e3 * peak].map((value) => Number(value.toPrecision(4)));
    return `# Net ${name} at ${level} V. Nodes: ${nodes}, pads: ${pads}, loads: ${loads}, summed peaks: ${current} mA.`;
  });
  return nets.length > MAX_NETS ? [...lines, `# And ${nets.length - MAX_NETS} more nets.`] : lines;
}

function budgetLines({ guesses }: Survey): string[] {
  const advice = [
    "# With no budgets, every load may sit at its peak at once: the strictest case.",
    "# Lower a group's max, such as to 120mA or 40%, only to what the design guarantees.",
  ];
  const chip = '- { name: chip, match: "*", max: 100% }';
  if (guesses.length === 0) return [...advice, "# currents:", "#   groups:", `#     ${chip}`];
  const groups = guesses.map(
    ({ name, match, loads }) => `    - { name: ${quoted(name)}, match: ${quoted(match)}, max: 100% } # ${loads} loads`,
  );
  return [...advice, "currents:", "  groups: # guessed from the loads' names", ...groups, `    # ${chip}`];
}

function checkLines({ nets, contents }: Survey): string[] {
  const has = (kind: string): boolean => nets.length === 0 || nets.some((net) => net.kind === kind);
  const limit = has("supply") ? "5%" : "50mV";
  const limits = (supply: string[], ground: string[]): string => {
    const metrics = [...(has("supply") ? supply : []), ...(has("ground") ? ground : [])];
    return `  limits: { ${metrics.map((metric) => `${metric}: ${limit}`).join(", ")} }`;
  };
  const inTime = limits(["drop", "overshoot"], ["bounce", "undershoot"]);
  const { capacitor = 0, inductor = 0 } = contents?.counts ?? {};
  const checks = [
    "# Every steady current that the budgets allow.",
    "- name: worst-dc",
    "  analysis: vectorless-dc",
    limits(["drop"], nets.some(({ volts }) => volts < 0) ? ["bounce", "undershoot"] : ["bounce"]),
  ];
  if (contents?.hasTransient) {
    checks.push("# The netlist's own waveforms, over its .tran.", "- name: waveforms", "  analysis: transient", inTime);
  }
  if (capacitor + inductor > 0) {
    const check = ["- name: worst", "  analysis: vectorless", "  step: 100ps", "  window: 2ns", inTime];
    checks.push(
      "# Every waveform that the budgets allow, which DC cannot cover once a grid rings. Set step to the fastest",
      "# current edge and window to a few periods of the slowest resonance, then uncomment it.",
      ...check.map((line) => `# ${line}`),
    );
  }
  const origin = has("supply") ? "5% of the supply" : "With no supply net to take a percentage of, 50mV";
  return [`# ${origin} is only a common choice: set your own limits.`, "checks:", ...checks.map((line) => `  ${line}`)];
}
