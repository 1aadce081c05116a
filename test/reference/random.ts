import fc from "fast-check";
import { SEED_SHARE } from "./depth.ts";

/** Runs `body` on reproducible seeds. `runs` is their number in the full run, and no run takes under `least`. */
export function forSeeds(runs, body, least = 1) {
  const numRuns = Math.max(least, Math.ceil(runs * SEED_SHARE));
  const property = fc.asyncProperty(fc.noBias(fc.noShrink(fc.nat())), async (seed) => void (await body(dice(seed))));
  return fc.assert(property, { seed: 20261220, numRuns });
}

export function dice(seed) {
  let state = seed;
  const next = () => {
    state = (state + 0x9e3779b9) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    const again = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((again ^ (again >>> 15)) >>> 0) / 2 ** 32;
  };
  return {
    between: (low, high) => low + (high - low) * next(),
    /** Evenly spread on a logarithmic scale. */
    around: (low, high) => low * (high / low) ** next(),
    integer: (low, high) => low + Math.floor((high - low + 1) * next()),
    chance: (probability) => next() < probability,
    pick: (choices) => choices[Math.floor(choices.length * next())],
  };
}

/** Groups over the loads, with caps as shares of their peaks: nested runs, and with `crossing` also scattered sets. */
export function randomGroups(roll, loads, { crossing, charge }) {
  const all = [...loads.keys()];
  const sets = [];
  const split = (members, depth) => {
    if (roll.chance(0.75)) sets.push(members);
    if (depth === 0 || members.length < 4) return;
    const cut = roll.integer(2, members.length - 2);
    split(members.slice(0, cut), depth - 1);
    split(members.slice(cut), depth - 1);
  };
  split(all, 2);
  for (let extra = crossing ? roll.integer(1, 2) : 0; extra > 0; extra--) sets.push(all.filter(() => roll.chance(0.5)));
  return sets
    .filter((members) => members.length > 0)
    .map((members) => {
      const totals = ["draws", "returns"].map((key) =>
        members.reduce((sum, load) => sum + loads[load].peak * loads[load][key], 0),
      );
      const maxShare = roll.chance(0.85) ? roll.between(0.1, 0.9) : undefined;
      const averageShare = charge && roll.chance(0.3) ? roll.between(0.05, 0.4) : undefined;
      const caps = (share) => totals.map((total) => (share === undefined ? Infinity : share * total));
      const balanced = totals[0] * totals[1] > 0 && roll.chance(0.5);
      return { members, maxShare, averageShare, max: caps(maxShare), average: caps(averageShare), balanced };
    });
}

/** A supply and a ground mesh, `side` nodes a side. `decaps` is "ground", "between" or "series" (through a resistor). */
export function randomGrid(roll, { side, decaps, inductors, loaded = 0.6 }) {
  const elements = [];
  const add = (kind, a, b, value) => elements[elements.push({ kind, a, b, value }) - 1];
  const sites = Array.from({ length: side * side }, (_, index) => [index % side, Math.floor(index / side)]);
  const ohms = roll.around(0.05, 1);
  const farads = roll.around(0.3e-12, 30e-12);
  const coils = [];
  for (const [net, volts] of [
    ["vdd", 1],
    ["vss", 0],
  ]) {
    for (const [x, y] of sites) {
      const node = `${net}_${x}_${y}`;
      if (x > 0) add("R", node, `${net}_${x - 1}_${y}`, ohms * roll.around(0.3, 3));
      if (y > 0) add("R", node, `${net}_${x}_${y - 1}`, ohms * roll.around(0.3, 3));
      if (roll.chance(0.2)) continue;
      const value = farads * roll.around(0.3, 3);
      if (decaps === "ground") add("C", node, "0", value);
      if (decaps === "between" && volts > 0) add("C", node, `vss_${x}_${y}`, value);
      if (decaps === "series") {
        add("C", node, `esr${node}`, value);
        add("R", `esr${node}`, "0", roll.around(0.1, 2));
      }
    }
    for (let pad = roll.integer(1, 2); pad > 0; pad--) {
      const [bump, pin] = [`${net}bump${pad}`, `${net}pin${pad}`];
      add("R", `${net}_${roll.pick(sites).join("_")}`, bump, roll.around(0.1, 0.5));
      if (inductors) coils.push(add("L", bump, pin, roll.around(5e-12, 60e-12)));
      add("V", inductors ? pin : bump, "0", volts);
    }
  }
  if (inductors && roll.chance(0.3))
    elements.push({ kind: "K", first: coils[0], second: coils.at(-1), value: roll.between(-0.5, 0.5) });

  const loads = [];
  const wired = roll.pick([0, 0, 0.5, 1]);
  for (const [index, [x, y]] of sites.entries()) {
    if (index > 0 && !roll.chance(loaded)) continue;
    const [supply, ground] = [`vdd_${x}_${y}`, `vss_${x}_${y}`];
    const pairs = roll.chance(wired)
      ? [[supply, ground]]
      : [
          [supply, "0"],
          ["0", ground],
        ];
    for (const [from, to] of pairs) {
      loads.push({
        from,
        to,
        peak: (roll.around(0.3, 3) * 0.02) / sites.length,
        duty: 1,
        draws: from !== "0",
        returns: to !== "0",
      });
    }
  }
  return { elements, loads, netlist: netlistOf(elements, loads) };
}

/** A load's `card` takes the place of its peak. An element's `ic` is written too. */
export function netlistOf(elements, loads, ...more) {
  const nameOf = (element) => `${element.kind}${elements.indexOf(element)}`;
  const endsOf = (e) => (e.kind === "K" ? `${nameOf(e.first)} ${nameOf(e.second)}` : `${e.a} ${e.b}`);
  const cards = [
    "* random grid",
    ...elements.map((e) => `${nameOf(e)} ${endsOf(e)} ${e.value}${e.ic === undefined ? "" : ` ic=${e.ic}`}`),
    ...loads.map(({ from, to, peak, card = peak }, index) => `I${index} ${from} ${to} ${card}`),
    ...more,
  ];
  return `${cards.join("\n")}\n.end\n`;
}

/** The `currents` section for loads and groups made above. */
export function currentsSection(loads, groups) {
  const percent = (share) => (share === undefined ? undefined : `${100 * share}%`);
  return {
    sources: loads.flatMap(({ duty }, index) => (duty < 1 ? [{ match: `I${index}`, duty: percent(duty) }] : [])),
    groups: groups.map(({ members, maxShare, averageShare, balanced }, index) => ({
      name: `g${index}`,
      match: members.map((load) => `I${load}`),
      max: percent(maxShare),
      average: percent(averageShare),
      balanced,
    })),
  };
}
