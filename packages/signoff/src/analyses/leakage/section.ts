import { choice, current, key, listOf, MAPPING, MATCH, optional, patterns, quantity } from "@gridgate/inputs";
import * as z from "zod/mini";
import type { Section } from "../../config/section.ts";

const deviation = (): z.ZodMiniType<number, string | number> =>
  quantity(undefined, "a percentage of the mean, such as 40%, up to 1000%", ({ value }) =>
    value <= 10 ? value : undefined,
  );

const source = z.strictObject(
  {
    match: key(MATCH, patterns()),
    mean: optional("Each load's mean leakage: 2uA, or 10% of its largest value in the netlist.", current),
    sigma: optional("The standard deviation of each load's own variation, as a share of its mean: 40%.", deviation()),
  },
  MAPPING,
);

const schema = z.strictObject(
  {
    percentile: key(
      "The share of dies on which each node must stay within its limit: 99%.",
      quantity(undefined, "a percentage from 50% to 99.9999%", ({ value }) =>
        value >= 0.5 && value <= 0.999999 ? value : undefined,
      ),
    ),
    distribution: key(
      "any holds whatever the loads' distributions are. lognormal is a close estimate for lognormal loads.",
      choice(["any", "lognormal"]),
    ),
    shared: optional(
      "The standard deviation of a factor that all loads of a die share: 20%. Default: 0%.",
      deviation(),
    ),
    sources: key("Each load's mean and sigma. Later rules override earlier ones.", listOf(source, "rule")),
  },
  MAPPING,
);

export type LeakageSettings = z.output<typeof schema>;

export const LEAKAGE_SECTION: Section<LeakageSettings> = {
  key: "leakage",
  help: "How the loads' leakage varies from die to die.",
  schema,
  needs: 'Add "leakage", with percentile, distribution and sources.',
};
