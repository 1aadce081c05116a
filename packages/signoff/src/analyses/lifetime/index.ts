import type { Report } from "@gridgate/inputs";
import { isVoltage, NOISE_METRICS } from "@gridgate/results";
import { requireExamined } from "../../claims/examined.ts";
import { isRiskiest } from "../../config/config.ts";
import { limitedMetrics } from "../../config/limits.ts";
import type { CheckSettings } from "../../config/schema.ts";
import { settingsOf } from "../../config/section.ts";
import type { Method } from "../method.ts";
import { analyseLifetime, analyseWorstLifetime } from "./analyse.ts";
import { milderWear } from "./loosened.ts";
import { lifetimeScope } from "./scope.ts";
import { ELECTROMIGRATION, type Electromigration } from "./section.ts";

/** A life that is sampled or searched for has a wider default tolerance, as narrowing it is costly. */
const WIDE_TOLERANCE = 0.1;

const SHARED = {
  metrics: [...NOISE_METRICS, "lifetime"],
  section: ELECTROMIGRATION,
  conflicts,
  memory: () => ({ solver: "direct" }),
  scope: lifetimeScope,
} satisfies Partial<Method>;

export const LIFETIME: Method = {
  ...SHARED,
  timeKeys: ["step", "window"],
  currents: "waveforms",
  sharding: { cost: 4 },
  toleranceShare: (check) => (settingsOf(check, ELECTROMIGRATION).failure === "mesh" ? WIDE_TOLERANCE : undefined),
  loosened(past, now, list): void {
    milderWear(past, now, list);
    if (settingsOf(past, ELECTROMIGRATION) && past.window !== now.window) {
      list("analysis", ["window"], "The loads are now averaged over another window.");
    }
  },
  requireLoads: (model, check, claims) => requireExamined(model, check, claims, model.grid.loads.peak),
  analyse: analyseLifetime,
};

export const VECTORLESS_LIFETIME: Method = {
  ...SHARED,
  timeKeys: [],
  currents: "budgets",
  sharding: { cost: 5 },
  staysWide: true,
  toleranceShare: () => WIDE_TOLERANCE,
  loosened: milderWear,
  requireLoads: (model, check, claims) => requireExamined(model, check, claims, model.budgets.peak),
  analyse: analyseWorstLifetime,
  modes: () => ({ apply: true, notes: [] }),
};

function conflicts(check: CheckSettings, refuse: Report): void {
  const { limits, nodes } = check;
  const section: Electromigration | undefined = settingsOf(check, ELECTROMIGRATION);
  if (!limits.lifetime) {
    refuse(
      "missing-key",
      ["limits"],
      'The check needs "lifetime" among its limits.',
      "Add one, such as lifetime: 10y.",
    );
  }
  if (isRiskiest(nodes)) {
    refuse("bad-value", ["nodes"], "The riskiest nodes change as wires open.", "Use nodes: loads, all, or patterns.");
  }
  if (!section) return;
  if (!section.black && !section.korhonen) {
    const hint = "Add black: { life, density, temperature, exponent }, with your process's values.";
    refuse("missing-key", ["electromigration"], '"electromigration" needs "black" or "korhonen".', hint);
  } else if (section.black && section.korhonen) {
    const hint = "Remove one, or give each a check of its own.";
    refuse("bad-value", ["electromigration", "korhonen"], 'A check takes "black" or "korhonen", not both.', hint);
  } else if (section.failure === "mesh" && section.korhonen) {
    const hint = 'Use failure: first, whose life is never longer, or use "black".';
    refuse("bad-value", ["electromigration", "failure"], "Korhonen's model is followed only to the first void.", hint);
  } else if (section.failure === "mesh" && !limitedMetrics(limits).some(isVoltage)) {
    refuse("missing-key", ["limits"], "A mesh life needs a voltage limit to end it.", "Add one, such as drop: 5%.");
  }
}
