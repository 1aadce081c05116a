// The pieces that the config's schemas are made of.

import * as z from "zod/mini";
import type { KeyPath } from "./locate.ts";
import { type Amount, type InputUnit, parseAmount } from "./quantities.ts";

/** A schema's `error` says what was expected, to follow "must be". */
export function quantity<Value>(
  unit: InputUnit | undefined,
  expected: string,
  accept: (amount: Amount) => Value | undefined,
): z.ZodMiniType<Value, string | number> {
  return scalar(expected, (input) => {
    const amount = parseAmount(input, unit);
    return amount && accept(amount);
  });
}

export function scalar<Value>(
  expected: string,
  read: (input: string | number) => Value | undefined,
): z.ZodMiniType<Value, string | number> {
  return z.pipe(
    z.union([z.string(), z.number()], expected),
    z.transform((input, context) => {
      const value = read(input);
      if (value === undefined) context.issues.push({ code: "custom", message: expected, input });
      return value as Value;
    }),
  );
}

export const positive = ({ value, relative }: Amount): number | undefined =>
  value > 0 && !relative ? value : undefined;

export const current = quantity("A", "a current such as 2mA, or a percentage such as 50%", (amount) => amount);
export const duty = quantity(undefined, "a percentage above 0% and up to 100%", ({ value }) =>
  value > 0 && value <= 1 ? value : undefined,
);
/** For a quantity that nobody writes in SI units, so that a bare number is surely a slip. */
export const withUnit = (unit: InputUnit, expected: string): z.ZodMiniType<number, string | number> =>
  scalar(expected, (input) => {
    const amount = parseAmount(input, undefined) ? undefined : parseAmount(input, unit);
    return amount && positive(amount);
  });
export const time = (example: string): z.ZodMiniType<number, string | number> =>
  quantity("s", `a time such as ${example}`, positive);

export const text = (expected: string): z.ZodMiniString<string> => z.string(expected).check(z.minLength(1, expected));

export function oneOrMore(expected: string): z.ZodMiniType<string[], string | string[]> {
  return z.pipe(
    z.union([text(expected), z.array(text(expected)).check(z.minLength(1, expected))], expected),
    z.transform((input) => (typeof input === "string" ? [input] : input)),
  );
}

/** Describes a key for editors. After changing any key, run `npm run schema`. */
export function key<Schema extends z.ZodMiniType>(description: string, schema: Schema): Schema {
  z.globalRegistry.add(schema, { description });
  return schema;
}

export function optional<Schema extends z.ZodMiniType>(description: string, schema: Schema): z.ZodMiniOptional<Schema> {
  return key(description, z.optional(schema));
}

export const patterns = (): ReturnType<typeof oneOrMore> => oneOrMore('a pattern such as "iALU*", or a list of them');
export const paths = (): ReturnType<typeof oneOrMore> => oneOrMore("a path, or a list of them");

const NAME = "a name of letters, digits, spaces and . _ + -, up to 80 long, as it becomes part of file names";
export const fileName = (): z.ZodMiniString<string> =>
  z.string(NAME).check(z.refine((name) => /^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_.+ -]{0,79}$/u.test(name), NAME));

export const MAPPING = "a mapping of keys to values";

export function choice<const Values extends readonly string[]>(
  values: Values,
): z.ZodMiniEnum<{ [Key in Values[number]]: Key }> {
  return z.enum(values, `one of ${values.join(", ")}`);
}

export const MATCH = "A glob, or a list of them, on the names of loads and their instances. Case does not matter.";

export const listOf = <Item extends z.ZodMiniType>(item: Item, what: string): z.ZodMiniArray<Item> =>
  z.array(item, `a list of ${what}s`).check(z.minLength(1, `a list of at least one ${what}`));

const BOX = "four numbers, [x0, y0, x1, y1]";
type Box = [number, number, number, number];
export const box = (): z.ZodMiniType<Box, Box> =>
  z.tuple([z.number(BOX), z.number(BOX), z.number(BOX), z.number(BOX)], BOX);

/** The schemas that the value at `path` may have. An optional or defaulted one comes with the one inside it. */
export function schemasAt(schema: z.core.$ZodType | undefined, path: KeyPath): z.core.$ZodType[] {
  const here = schema && path.length === 0 ? [schema] : [];
  if (schema instanceof z.ZodMiniOptional || schema instanceof z.ZodMiniDefault)
    return [...here, ...schemasAt(schema.def.innerType, path)];
  if (schema instanceof z.ZodMiniUnion)
    return schema.def.options.flatMap((option: z.core.$ZodType) => schemasAt(option, path));
  if (schema instanceof z.ZodMiniArray) return schemasAt(schema.def.element, path.slice(1));
  return schema instanceof z.ZodMiniObject && path.length > 0
    ? schemasAt(schema.shape[path[0] as string], path.slice(1))
    : here;
}
