import {
  box,
  choice,
  key,
  MAPPING,
  oneOrMore,
  optional,
  parseAmount,
  quantity,
  scalar,
  withUnit,
} from "@gridgate/inputs";
import * as z from "zod/mini";

const FACTOR = "a factor from 1 to 1000, such as 4x";
const factor = (): z.ZodMiniType<number, string | number> =>
  scalar(FACTOR, (input) => {
    const amount = parseAmount(String(input).replace(/[x×]$/i, ""), undefined);
    return amount && !amount.relative && amount.value >= 1 && amount.value <= 1000 ? amount.value : undefined;
  });

const share = (): z.ZodMiniType<number, string | number> =>
  quantity(undefined, "a percentage above 0%, such as 5%", ({ value, relative }) =>
    relative && value > 0 ? value : undefined,
  );

const CAPACITANCE = "a capacitance with its unit, such as 2nF";

const decap = z.strictObject(
  {
    total: key("The most capacitance to add: 2nF.", withUnit("F", CAPACITANCE)),
    each: optional("The most to add at one node: 10pF.", withUnit("F", CAPACITANCE)),
    nodes: optional(
      "A glob, or a list of them, on the nodes that may get a decap. Default: the loads' nodes.",
      oneOrMore('a pattern such as "n1_*", or a list of them'),
    ),
    cost: optional("What the whole total is worth, as a share of the grid's metal. Default: 1%.", share()),
  },
  "a mapping such as { total: 2nF }",
);

const region = z.strictObject(
  {
    box: key("The region, [x0, y0, x1, y1], in the netlist's own units.", box()),
    widen: optional("The most that a wire here may be widened. 1x freezes the region's metal.", factor()),
    decap: optional(
      "The most capacitance to add here: 200pF, or 0.",
      scalar(`${CAPACITANCE}, or 0`, (input) => {
        const amount = parseAmount(input, "F");
        return amount && (amount.value === 0 || !parseAmount(input, undefined)) ? amount.value : undefined;
      }),
    ),
  },
  MAPPING,
);

export const fixSchema = z.strictObject(
  {
    by: optional("What widens as one. Default: wire.", choice(["wire", "stripe", "region"])),
    widen: optional("The most that a wire may be widened. Default: 4x. 1x leaves all metal alone.", factor()),
    metal: optional("The most metal to add, as a share of the grid's: 5%.", share()),
    freeze: optional(
      "A glob, or a list of them, on the names of resistors to leave alone.",
      oneOrMore('a pattern such as "Rvia*", or a list of them'),
    ),
    decap: optional("Lets a fix add decaps.", decap),
    regions: optional(
      "Limits for parts of the die. For widen, later ones override earlier ones.",
      z.array(region, "a list of regions"),
    ),
  },
  MAPPING,
);

export type FixSettings = z.output<typeof fixSchema>;
