import * as z from "zod/mini";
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

const patterns = oneOrMore('a pattern such as "iALU*", or a list of them');

const NAME = "a name of letters, digits, spaces and . _ + -, up to 80 long, as it becomes part of file names";
const fileName = z.string(NAME).check(z.regex(/^[\p{L}\p{N}_][\p{L}\p{N}_.+ -]{0,79}$/u, NAME));

const MAPPING = "a mapping of keys to values";

function choice<const Values extends readonly string[]>(
  values: Values,
): z.ZodMiniEnum<{ [Key in Values[number]]: Key }> {
  return z.enum(values, `one of ${values.join(", ")}`);
}

const sourceRule = z.strictObject({ match: patterns, peak: z.optional(current), duty: z.optional(duty) }, MAPPING);

const BOX = "four numbers, [x0, y0, x1, y1]";
const group = z.strictObject(
  {
    name: text("a name"),
    match: z.optional(patterns),
    box: z.optional(z.tuple([z.number(BOX), z.number(BOX), z.number(BOX), z.number(BOX)], BOX)),
    max: z.optional(current),
    average: z.optional(current),
    balanced: z.optional(z.boolean("true or false")),
  },
  MAPPING,
);

const currents = z.strictObject(
  {
    sources: z.optional(z.array(sourceRule, "a list of rules")),
    groups: z.optional(z.array(group, "a list of groups")),
  },
  MAPPING,
);

const limits = z.strictObject(
  {
    drop: z.optional(voltageLimit),
    overshoot: z.optional(voltageLimit),
    bounce: z.optional(voltageLimit),
    undershoot: z.optional(voltageLimit),
    collapse: z.optional(voltageLimit),
  },
  "a mapping such as { drop: 5% }",
);

const NODES = "loads, all, a list of patterns, or { riskiest: 200 }";
const riskiest = z.strictObject({ riskiest: z.int(NODES).check(z.positive(NODES)) }, NODES);

const check = z.strictObject(
  {
    name: fileName,
    analysis: choice(["static", "transient", "vectorless-dc", "vectorless"]),
    step: z.optional(time("10ps")),
    window: z.optional(z.union([z.literal("steady"), time("1ns, or steady")], "a time such as 1ns, or steady")),
    measure: z._default(choice(["peak", "mean"]), "peak"),
    limits,
    nodes: z._default(z.union([z.enum(["loads", "all"]), patterns, riskiest], NODES), "loads"),
    tolerance: z._default(quantity("V", "a voltage above zero, such as 1mV", positive), 1e-3),
    refine: z._default(choice(["verdict", "all"]), "verdict"),
    timeout: z.optional(time("30s or 10min")),
  },
  MAPPING,
);

const listOf = <Item extends z.ZodMiniType>(item: Item, what: string): z.ZodMiniArray<Item> =>
  z.array(item, `a list of ${what}s`).check(z.minLength(1, `a list of at least one ${what}`));

const grid = z.strictObject(
  {
    name: fileName,
    netlist: oneOrMore("a path, or a list of them"),
    currents: z.optional(currents),
    checks: listOf(check, "check"),
  },
  MAPPING,
);

export const configSchema = z.strictObject(
  { version: z.literal(1, "1, the only version that this gridgate reads"), grids: listOf(grid, "grid") },
  "a mapping with version and grids",
);

export type SourceRule = z.output<typeof sourceRule>;
export type GroupSettings = z.output<typeof group>;
export type CheckSettings = z.output<typeof check>;
export type GridSettings = z.output<typeof grid>;
