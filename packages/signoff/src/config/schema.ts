import {
  box,
  choice,
  current,
  duty,
  fileName,
  isPositionPattern,
  key,
  listOf,
  MAPPING,
  MATCH,
  optional,
  parseAmount,
  paths,
  patterns,
  positive,
  quantity,
  scalar,
  text,
  time,
  withUnit,
} from "@gridgate/inputs";
import { type Analysis, METRIC_RULES, METRICS, type MetricRule, RULES, type Unit } from "@gridgate/results";
import * as z from "zod/mini";
import { fixSchema } from "./fix-schema.ts";
import type { Ceiling, Limits } from "./limits.ts";
import { modes } from "./modes-schema.ts";

const sourceRule = z.strictObject(
  {
    match: key(MATCH, patterns()),
    peak: optional("Each load's largest current: 2mA, or 150% of its largest value in the netlist.", current),
    duty: optional("Each load's mean current over the window, as a share of its peak: 30%.", duty),
  },
  MAPPING,
);

const group = z.strictObject(
  {
    name: key("The group's name in reports.", text("a name")),
    match: optional(MATCH, patterns()),
    box: optional("Only the loads inside [x0, y0, x1, y1], in the netlist's own units.", box()),
    max: optional("The most that the loads carry at any instant: 120mA, or 40% of their summed peaks.", current),
    average: optional("The most that the loads carry on average over the window.", current),
    balanced: optional(
      "Whether the loads return to ground nets what they draw from supply nets, at each instant.",
      z.boolean("true or false"),
    ),
  },
  MAPPING,
);

const currents = z.strictObject(
  {
    sources: optional(
      "Rules for single loads. Later ones override earlier ones.",
      z.array(sourceRule, "a list of rules"),
    ),
    groups: optional("Budgets for sets of loads, which may nest or cross.", z.array(group, "a list of groups")),
    modes: optional("Which groups are either on or off, and which of them may be on together.", modes),
  },
  MAPPING,
);

const EXAMPLES: Record<Unit, string> = {
  V: "a voltage such as 40mV",
  A: "a current such as 2mA",
  "A/m2": "a current density such as 10mA/um2 or 1MA/cm2",
  s: "a time such as 2ns or 10y",
};

function limitOn({ unit, subject, percentOf }: MetricRule): z.ZodMiniType {
  const percentage = unit === "V" ? "such as 5%" : `of ${percentOf}`;
  const expected = `${EXAMPLES[unit]}${percentOf ? `, or a percentage ${percentage}` : ""}`;
  const amount = quantity(unit, expected, (given) =>
    (unit === "V" || given.value > 0) && (percentOf || !given.relative) ? given : undefined,
  );
  if (subject !== "resistor") return amount;
  const rule = z.strictObject(
    {
      match: optional("A glob, or a list of them, on the names of resistors.", patterns()),
      layer: optional("A glob, or a list of them, on layers. A via's is named as in metal1-metal2.", patterns()),
      max: key("The limit of these resistors.", amount),
    },
    MAPPING,
  );
  const either = `${expected}, or a list of rules such as { layer: metal1, max: ... }`;
  return z.union([amount, z.array(rule, either).check(z.minLength(1, either))], either);
}

const limits = z.strictObject(
  Object.fromEntries(METRICS.map((name) => [name, optional(METRIC_RULES[name].help, limitOn(METRIC_RULES[name]))])),
  "a mapping such as { drop: 5% }",
) as z.ZodMiniType as z.ZodMiniType<Limits>;

const NODES = "loads, all, a list of patterns, or { riskiest: 200 }";
const riskiest = z.strictObject(
  { riskiest: key("How many nodes to check, by estimated risk.", z.int(NODES).check(z.positive(NODES))) },
  NODES,
);

const ceiling = scalar("a value such as 70mV, or a percentage such as 7%", (input): Ceiling | undefined => {
  const plain = parseAmount(input, undefined);
  if (plain) return plain;
  return RULES.flatMap(({ unit }) => {
    const amount = parseAmount(input, unit);
    return amount ? [{ ...amount, unit }] : [];
  }).at(0);
});

const DATE = "a date such as 2027-03-31";
const REASON = "a sentence that says why";
const waiver = z.strictObject(
  {
    nodes: key("A glob, or a list of them, on the names of the nodes or resistors to waive.", patterns()),
    metric: optional(
      "The one metric to waive. Default: all that the check limits in the ceiling's unit.",
      choice(METRICS),
    ),
    ceiling: key("The value that the nodes must still be proved to stay within: 70mV, or 7%.", ceiling),
    reason: key("Why the violation is accepted. Reports show it.", z.string(REASON).check(z.regex(/\S/, REASON))),
    expires: optional("The last day on which the waiver applies, in UTC: 2027-03-31.", z.iso.date(DATE)),
  },
  MAPPING,
);

export const DEFAULT_RISK = 1e-9;
const RISK = "a number from 0 up to but not including 1, such as 1e-9";

const checkKeys = {
  step: optional("The time between breakpoints of the currents: 10ps.", time("10ps")),
  window: optional(
    "The time to cover: 1ns, or steady for unlimited time.",
    z.union([z.literal("steady"), time("1ns, or steady")], "a time such as 1ns, or steady"),
  ),
  instants: optional(
    "For analysis: vectorless. all, the default, covers every instant; steps reads the noise only at multiples of step.",
    choice(["all", "steps"]),
  ),
  risk: optional(
    "For analysis: vectorless. The chance, over gridgate's own random draws, that any bound of the run is too low. The default is 1e-9, and 0 allows no randomised bound.",
    z.number(RISK).check(z.gte(0, RISK), z.lt(1, RISK)),
  ),
  measure: key(
    "Whether to limit the peak, or the mean over the window. A transient check of currents may also take rms.",
    z._default(choice(["peak", "mean", "rms"]), "peak"),
  ),
  limits: key("What is allowed. Noise is in volts (40mV) or a share of the supply (5%).", limits),
  nodes: key(
    `The nodes to check: ${NODES}.`,
    z._default(z.union([z.enum(["loads", "all"]), patterns(), riskiest], NODES), "loads"),
  ),
  tolerance: optional(
    "The bracket width to reach: a voltage (default 1mV, or 2% of the least limit if that is less), or for other metrics a share of the limit (default 1%).",
    quantity("V", "a voltage above zero, such as 1mV, or a percentage", (amount) =>
      amount.value > 0 ? amount : undefined,
    ),
  ),
  refine: key(
    "verdict settles the verdict and brackets the worst value; all narrows every node to the tolerance.",
    z._default(choice(["verdict", "all"]), "verdict"),
  ),
};

const closingKeys = {
  timeout: optional("Past this time, what is unsettled is undecided: 10min.", time("30s or 10min")),
  waivers: optional("Known violations to accept, each up to a ceiling.", z.array(waiver, "a list of waivers")),
};

const PATTERN = 'a pattern such as "*_{layer}_{x}_{y}", with text between its fields and at most two *';
const DBU = "a number above zero, such as 2000";
const coordinates = z.strictObject(
  {
    pattern: optional(
      "How node names hold {x}, {y} and {layer}; * is any text. The default reads IBM's and OpenROAD's names.",
      z.string(PATTERN).check(z.refine(isPositionPattern, PATTERN)),
    ),
    dbu: optional(
      "How many of the names' units make a micron, as in DEF's UNITS DISTANCE MICRONS. Pad files need it.",
      z.number(DBU).check(z.positive(DBU)),
    ),
  },
  "a mapping such as { dbu: 2000 }",
);

const layer = z.strictObject(
  {
    name: key(
      "The layer as the netlist spells it, or * for all others.",
      text('a name such as metal1, or "1" in quotes'),
    ),
    sheet: key(
      "Its sheet resistance, in ohms per square.",
      quantity("ohm", "a resistance such as 0.38 or 30mohm", positive),
    ),
    thickness: key("Its thickness: 130nm.", withUnit("m", "a length with its unit, such as 130nm")),
    limit: optional("Its most current density: 10mA/um2.", withUnit("A/m2", EXAMPLES["A/m2"])),
  },
  MAPPING,
);

const gridKeys = {
  name: key("The grid's name in reports and file names.", fileName()),
  netlist: key("The grid's SPICE or DSPF file, or a list of them, relative to this file.", paths()),
  loads: optional("A CSV file, or a list of them, of instance or node with current or power.", paths()),
  pads: optional("An OpenROAD pad file (x_um, y_um, size_um, volts), or a list of them.", paths()),
  coordinates: optional("How to read positions from node names.", coordinates),
  layers: optional("The metal layers, from which each wire gets its width.", listOf(layer, "layer")),
  currents: optional("The budgets. Without them, every load may sit at its peak.", currents),
  fix: optional("What gridgate fix may change. Default: any on-die resistor, up to 4x.", fixSchema),
  solver: optional(
    "The linear solver. auto, the default, is direct wherever that is predicted to fit in memory.",
    choice(["auto", "direct", "iterative"]),
  ),
};

/** The schema of a config whose checks may name `analyses`, and hold `sections` of theirs. */
export function configSchemaWith(
  analyses: readonly Analysis[],
  sections: Record<string, z.ZodMiniType>,
): z.ZodMiniType<{ version: 1; grids: GridSettings[] }> {
  const check = z.strictObject(
    {
      name: key("The check's name in reports and file names.", fileName()),
      analysis: key(
        "static and transient use the netlist's currents; vectorless-dc and vectorless cover all that the budgets allow. The others take a section of their own.",
        choice(analyses),
      ),
      ...checkKeys,
      ...(sections as Record<never, never>),
      ...closingKeys,
    },
    MAPPING,
  );
  const grid = z.strictObject(
    { ...gridKeys, checks: key("What to prove of the grid.", listOf(check, "check")) },
    MAPPING,
  );
  return z.strictObject(
    {
      version: key("The version of this format.", z.literal(1, "1, the only version that this gridgate reads")),
      grids: key("The power grids to check, each on its own.", listOf(grid, "grid")),
    },
    "a mapping with version and grids",
  );
}

type Settings<Keys extends z.core.$ZodShape> = z.output<z.ZodMiniObject<Keys, z.core.$strict>>;

export type GroupSettings = z.output<typeof group>;
export type WaiverSettings = z.output<typeof waiver>;
/** A check's section is read through its analysis's `Section`. */
export type CheckSettings = { name: string; analysis: Analysis } & Settings<typeof checkKeys & typeof closingKeys>;
export type GridSettings = Settings<typeof gridKeys> & { checks: CheckSettings[] };
