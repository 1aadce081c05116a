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

/** Every permitted mode, by enumeration. */
export function permittedModes(rules, blocks) {
  const all = Array.from({ length: 2 ** blocks }, (_, bits) =>
    Array.from({ length: blocks }, (_, at) => (bits >> at) & 1),
  );
  return all.filter((mode) =>
    rules.every(({ weights, most }) => weights.reduce((sum, weight, block) => sum + weight * mode[block], 0) <= most),
  );
}

/** Every permitted mode to which no block can be added. */
export function maximalModes(rules, blocks) {
  const permitted = permittedModes(rules, blocks);
  return permitted.filter(
    (mode) => !permitted.some((other) => other !== mode && mode.every((on, at) => on <= other[at])),
  );
}

/** The loads, with no peak for those of the blocks that are off. */
export function onlyIn(mode, blocks, loads) {
  const off = new Set(blocks.filter((_, block) => !mode[block]).flat());
  return loads.map((load, index) => (off.has(index) ? { ...load, peak: 0 } : load));
}
