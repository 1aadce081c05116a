/** A cap on random weights, then exclusions that may overlap. */
export function randomRules(roll, blocks, exclusions) {
  const weights = Float64Array.from({ length: blocks }, () => roll.around(0.3, 3));
  const rules = [{ weights, most: roll.between(0.3, 0.8) * weights.reduce((sum, weight) => sum + weight) }];
  for (let rule = 0; rule < exclusions; rule++) {
    const members = new Float64Array(blocks);
    for (let pick = roll.integer(2, 5); pick > 0; pick--) members[roll.integer(0, blocks - 1)] = 1;
    rules.push({ weights: members, most: roll.integer(1, 2) });
  }
  return rules;
}

/** Every permitted mode to which no block can be added, by enumeration. */
export function maximalModes(rules, blocks) {
  const permitted = Array.from({ length: 2 ** blocks }, (_, bits) => bits).filter((bits) =>
    rules.every(({ weights, most }) => weights.reduce((sum, w, block) => sum + w * ((bits >> block) & 1), 0) <= most),
  );
  return permitted
    .filter((bits) => !permitted.some((other) => other !== bits && (other & bits) === bits))
    .map((bits) => Array.from({ length: blocks }, (_, block) => (bits >> block) & 1));
}

/** The loads, with no peak for those of the blocks that are off. */
export function onlyIn(mode, blocks, loads) {
  const off = new Set(blocks.filter((_, block) => !mode[block]).flat());
  return loads.map((load, index) => (off.has(index) ? { ...load, peak: 0 } : load));
}
