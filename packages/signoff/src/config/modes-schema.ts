import { key, listOf, MAPPING, oneOrMore, optional, quantity } from "@gridgate/inputs";
import * as z from "zod/mini";

const groupNames = (): ReturnType<typeof oneOrMore> =>
  oneOrMore('a group\'s name or a pattern such as "core*", or a list of them');

const MOST = "a whole number from 1";
const exclusion = z.strictObject(
  {
    blocks: key("A glob, or a list of them, on the names of blocks.", groupNames()),
    most: key("How many of them may be on together. Default: 1.", z._default(z.int(MOST).check(z.positive(MOST)), 1)),
  },
  "a mapping such as { blocks: [alu, fpu] }",
);

export const modes = z.strictObject(
  {
    blocks: key("A glob, or a list of them, on the names of the groups that are either on or off.", groupNames()),
    exclusions: optional("Sets of blocks that are never all on together.", listOf(exclusion, "exclusion")),
    power: optional(
      "The most that the blocks that are on may be rated at together: 16W, or 60% of all blocks.",
      quantity("W", "a power such as 16W, or a percentage such as 60%", (amount) => amount),
    ),
  },
  MAPPING,
);

export type ModeSettings = z.output<typeof modes>;
