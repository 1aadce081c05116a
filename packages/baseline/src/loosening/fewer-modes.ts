import type { ModeRule } from "@gridgate/bounds";
import type { KeyPath } from "@gridgate/inputs";
import type { NamedBudgets } from "@gridgate/signoff";

/**
 * Lists the rules that may forbid currents which the earlier modes allowed.
 *
 * A block that lies within an earlier one needs to be on only when that one was; any other may always need to be. So
 * each rule becomes one on the earlier blocks, and it forbids nothing new if a multiple of an earlier rule implies it.
 */
export function fewerModes(
  before: NamedBudgets,
  after: NamedBudgets,
  list: (key: KeyPath, message: string) => void,
): void {
  if (!after.modes) return;
  const { blocks = [], rules = [] } = before.modes ?? {};
  const earlierOf = new Int32Array(before.peak.length).fill(-1);
  for (const [block, group] of blocks.entries())
    for (const load of before.groups[group].members) earlierOf[load] = block;
  const within = after.modes.blocks.map((group) => {
    const { members } = after.groups[group];
    return members.every((load) => earlierOf[load] === earlierOf[members[0]]) ? earlierOf[members[0]] : -1;
  });
  const noRule = { weights: new Float64Array(blocks.length), most: 0 };
  const names = after.modes.blocks.map((group) => after.groups[group].name);

  for (const { weights, most, key } of after.modes.rules) {
    const mapped = new Float64Array(blocks.length);
    let always = 0;
    for (const [block, weight] of weights.entries()) {
      if (within[block] < 0) always += weight;
      else mapped[within[block]] += weight;
    }
    if ([noRule, ...rules].some((rule) => always + mostUnder(rule, mapped) <= most * (1 + 1e-12))) continue;
    const members = names.filter((_, block) => weights[block] > 0);
    const listed = `${members.slice(0, 5).join(", ")}${members.length > 5 ? ` and ${members.length - 5} more` : ""}`;
    const rule = key[0] === "power" ? "The power cap" : `The limit of ${most} on at once among ${listed}`;
    list(["currents", "modes", ...key], `${rule} may rule out modes that were checked before.`);
  }
}

/** A bound on the summed `values` of a mode that keeps to `rule`. */
function mostUnder({ weights, most }: ModeRule, values: Float64Array): number {
  let [free, ratio] = [0, 0];
  for (const [block, value] of values.entries()) {
    if (weights[block] > 0) ratio = Math.max(ratio, value / weights[block]);
    else free += value;
  }
  return free + ratio * most;
}
