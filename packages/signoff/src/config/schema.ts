import * as z from "zod/mini";
import { isPositionPattern } from "../coordinates.ts";
import { METRICS } from "../verdict.ts";
import { type Amount, parseAmount, type Unit } from "./quantities.ts";

/** A schema's `error` says what was expected, to follow "must be". */
function quantity<Value>(
  unit: Unit | undefined,
  expected: string,
  accept: (amount: Amount) => Value | undefined,
): z.ZodMiniType<Value, string | number> {
  return z.pipe(
    z.union([z.string(), z.number()], expected),
    z.transform((input, context) => {
      const amount = parseAmount(input, unit);
      const value = amount && accept(amount);
      if (value === undefined) context.issues.push({ code: "custom", message: expected, input });
      return value as Value;
    }),
  );
}

const positive = ({ value, relative }: Amount): number | undefined => (value > 0 && !relative ? value : undefined);

export const voltageLimit = quantity("V", "a voltage such as 40mV, or a percentage such as 5%", (amount) => amount);
const current = quantity("A", "a current such as 2mA, or a percentage such as 50%", (amount) => amount);
const duty = quantity(undefined, "a percentage above 0% and up to 100%", ({ value }) =>
  value > 0 && value <= 1 ? value : undefined,
);
const time = (example: string): z.ZodMiniType<number, string | number> =>
  quantity("s", `a time such as ${example}`, positive);

const text = (expected: string): z.ZodMiniString<string> => z.string(expected).check(z.minLength(1, expected));

function oneOrMore(expected: string): z.ZodMiniType<string[], string | string[]> {
  return z.pipe(
    z.union([text(expected), z.array(text(expected)).check(z.minLength(1, expected))], expected),
    z.transform((input) => (typeof input === "string" ? [input] : input)),
  );
}

/** Describes a key for editors. After changing any key, run `npm run schema`. */
function key<Schema extends z.ZodMiniType>(description: string, schema: Schema): Schema {
  z.globalRegistry.add(schema, { description });
  return schema;
}

function optional<Schema extends z.ZodMiniType>(description: string, schema: Schema): z.ZodMiniOptional<Schema> {
  return key(description, z.optional(schema));
}

const patterns = (): ReturnType<typeof oneOrMore> => oneOrMore('a pattern such as "iALU*", or a list of them');
const paths = (): ReturnType<typeof oneOrMore> => oneOrMore("a path, or a list of them");

const NAME = "a name of letters, digits, spaces and . _ + -, up to 80 long, as it becomes part of file names";
const fileName = (): z.ZodMiniString<string> =>
  z.string(NAME).check(z.refine((name) => /^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_.+ -]{0,79}$/u.test(name), NAME));

const MAPPING = "a mapping of keys to values";

function choice<const Values extends readonly string[]>(
  values: Values,
): z.ZodMiniEnum<{ [Key in Values[number]]: Key }> {
  return z.enum(values, `one of ${values.join(", ")}`);
}

const MATCH = "A glob, or a list of them, on the names of loads and their instances. Case does not matter.";

const sourceRule = z.strictObject(
  {
    match: key(MATCH, patterns()),
    peak: optional("Each load's largest current: 2mA, or 150% of its largest value in the netlist.", current),
    duty: optional("Each load's mean current over the window, as a share of its peak: 30%.", duty),
  },
  MAPPING,
);

const BOX = "four numbers, [x0, y0, x1, y1]";
const group = z.strictObject(
  {
    name: key("The group's name in reports.", text("a name")),
    match: optional(MATCH, patterns()),
    box: optional(
      "Only the loads inside [x0, y0, x1, y1], in the netlist's own units.",
      z.tuple([z.number(BOX), z.number(BOX), z.number(BOX), z.number(BOX)], BOX),
    ),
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
  },
  MAPPING,
);

const limits = z.strictObject(
  {
    drop: optional("How far a supply node may fall below its unloaded voltage.", voltageLimit),
    overshoot: optional("How far a supply node may rise above its unloaded voltage.", voltageLimit),
    bounce: optional("How far a ground node may rise.", voltageLimit),
    undershoot: optional("How far a ground node may fall.", voltageLimit),
    collapse: optional("How much supply-to-ground voltage a load may lose.", voltageLimit),
  },
  "a mapping such as { drop: 5% }",
);

const NODES = "loads, all, a list of patterns, or { riskiest: 200 }";
const riskiest = z.strictObject(
  { riskiest: key("How many nodes to check, by estimated risk.", z.int(NODES).check(z.positive(NODES))) },
  NODES,
);

const DATE = "a date such as 2027-03-31";
const REASON = "a sentence that says why";
const waiver = z.strictObject(
  {
    nodes: key("A glob, or a list of them, on the names of the nodes to waive.", patterns()),
    metric: optional("The one metric to waive. Default: all that the check limits.", choice(METRICS)),
    ceiling: key("The noise that the nodes must still be proved to stay within: 70mV, or 7%.", voltageLimit),
    reason: key("Why the violation is accepted. Reports show it.", z.string(REASON).check(z.regex(/\S/, REASON))),
    expires: optional("The last day on which the waiver applies, in UTC: 2027-03-31.", z.iso.date(DATE)),
  },
  MAPPING,
);

const check = z.strictObject(
  {
    name: key("The check's name in reports and file names.", fileName()),
    analysis: key(
      "static and transient use the netlist's currents; vectorless-dc and vectorless cover all that the budgets allow.",
      choice(["static", "transient", "vectorless-dc", "vectorless"]),
    ),
    step: optional("The time between breakpoints of the currents: 10ps.", time("10ps")),
    window: optional(
      "The time to cover: 1ns, or steady for unlimited time.",
      z.union([z.literal("steady"), time("1ns, or steady")], "a time such as 1ns, or steady"),
    ),
    measure: key(
      "Whether to limit the noise's peak, or its mean over the window.",
      z._default(choice(["peak", "mean"]), "peak"),
    ),
    limits: key("The most noise allowed, in volts (40mV) or as a share of the supply (5%).", limits),
    nodes: key(
      `The nodes to check: ${NODES}.`,
      z._default(z.union([z.enum(["loads", "all"]), patterns(), riskiest], NODES), "loads"),
    ),
    tolerance: key(
      "The bracket width to reach. Default: 1mV.",
      z._default(quantity("V", "a voltage above zero, such as 1mV", positive), 1e-3),
    ),
    refine: key(
      "verdict settles the verdict and brackets the worst value; all narrows every node to the tolerance.",
      z._default(choice(["verdict", "all"]), "verdict"),
    ),
    timeout: optional("Past this time, what is unsettled is undecided: 10min.", time("30s or 10min")),
    waivers: optional("Known violations to accept, each up to a ceiling.", z.array(waiver, "a list of waivers")),
  },
  MAPPING,
);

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

const listOf = <Item extends z.ZodMiniType>(item: Item, what: string): z.ZodMiniArray<Item> =>
  z.array(item, `a list of ${what}s`).check(z.minLength(1, `a list of at least one ${what}`));

const grid = z.strictObject(
  {
    name: key("The grid's name in reports and file names.", fileName()),
    netlist: key("The grid's SPICE or DSPF file, or a list of them, relative to this file.", paths()),
    loads: optional("A CSV file, or a list of them, of instance or node with current or power.", paths()),
    pads: optional("An OpenROAD pad file (x_um, y_um, size_um, volts), or a list of them.", paths()),
    coordinates: optional("How to read positions from node names.", coordinates),
    currents: optional("The budgets. Without them, every load may sit at its peak.", currents),
    checks: key("What to prove of the grid.", listOf(check, "check")),
  },
  MAPPING,
);

export const configSchema = z.strictObject(
  {
    version: key("The version of this format.", z.literal(1, "1, the only version that this gridgate reads")),
    grids: key("The power grids to check, each on its own.", listOf(grid, "grid")),
  },
  "a mapping with version and grids",
);

export type SourceRule = z.output<typeof sourceRule>;
export type GroupSettings = z.output<typeof group>;
export type WaiverSettings = z.output<typeof waiver>;
export type CheckSettings = z.output<typeof check>;
export type GridSettings = z.output<typeof grid>;
