import type { Proposal } from "@gridgate/report";
import type { Result } from "@gridgate/results";
import { configOf, type GateInput, type RunOptions } from "@gridgate/signoff";

/** Changes that would make a run's failing grids pass, as far as they can be found in about `seconds`. */
export async function suggest(
  input: GateInput,
  result: Result,
  seconds: number,
  options: RunOptions,
): Promise<Proposal[]> {
  const { suggestFixes } = await import("@gridgate/repair");
  return suggestFixes(configOf(input), result.grids, seconds, options);
}
