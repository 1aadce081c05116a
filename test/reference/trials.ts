// One random check on a resonant network, with the dense reference's answer to it.
import { dot, nodalModel, TICKS } from "./nodal.ts";
import { netlistOf } from "./random.ts";
import { resonantNetwork } from "./resonant.ts";

const SIGN = { drop: -1, overshoot: 1, bounce: 1, undershoot: -1, collapse: -1 };
const sum = (values) => values.reduce((total, value) => total + value, 0);

/**
 * Returns { netlist, grid, check, truth }. The check has one node and one metric. `truth()` is [low, high]: the reference
 * samples time, so it brackets the true value too.
 */
export function randomTrial(roll, analysis) {
  const step = roll.around(1e-12, 1e-9);
  const network = resonantNetwork(roll, step);
  const { from, to } = roll.pick(network.loads);
  const onSupply = from !== "0" && (to === "0" || roll.chance(0.7));
  const metric = roll.pick(onSupply ? ["drop", "drop", "overshoot", "collapse"] : ["bounce", "undershoot"]);
  const [node, reference] = onSupply ? [from, metric === "collapse" ? to : "0"] : [to, "0"];
  // Coupled and parallel inductors ring faster than any was sized to.
  const stride = Math.max(1, Math.min(TICKS / 64, 2 ** Math.floor(Math.log2(TICKS / (128 * network.fastest)))));
  const setting = { ...network, step, node, reference, sign: SIGN[metric], stride };
  const trial = (analysis === "transient" ? transientTrial : vectorlessTrial)(roll, setting);
  const keys = { analysis, step, nodes: [node], limits: { [metric]: 1000 }, tolerance: roll.pick([1e-3, 1e-3, 1e-4]) };
  return { ...trial, check: { ...keys, ...trial.check } };
}

/** The highest of evenly spaced samples, and how high the curve through them may go. */
function highestOf(samples, best = [-Infinity, -Infinity]) {
  let [low, high] = best;
  for (const [index, value] of samples.entries()) {
    const middle = Math.max(1, Math.min(samples.length - 2, index));
    const bend = 2 * samples[middle] - samples[middle - 1] - samples[middle + 1] || 0;
    low = Math.max(low, value);
    high = Math.max(high, value + Math.abs(bend) / 4);
  }
  return [low, high];
}

/** Budgets whose maximum has a closed form: peaks alone, one cap on the sum of all loads, or one duty. */
function anyBudgets(roll, loads, steps) {
  const kind = roll.pick(["peaks", "cap", "duty"]);
  const share = roll.between(0.15, 0.8);
  const fill = (items, room) => {
    let [left, total] = [room, 0];
    for (const [weight, most] of items.sort(([a], [b]) => b - a)) {
      total += Math.max(0, weight) * Math.min(left, most);
      left -= Math.min(left, most);
    }
    return total;
  };
  if (kind === "duty" && steps < Infinity) {
    const ofLoad = (weights, load) =>
      fill(
        weights.map((lag) => [lag[load], 1]),
        share * steps,
      );
    return {
      currents: { sources: [{ match: "*", duty: `${100 * share}%` }] },
      maximum: (weights) => sum(loads.map(({ peak }, load) => peak * ofLoad(weights, load))),
    };
  }
  // The cap is on the loads that draw. It does not reach those that only return.
  const capped = [...loads.keys()].filter((load) => kind === "cap" && loads[load].draws);
  const room = share * sum(capped.map((load) => loads[load].peak));
  const ofLag = (lag) =>
    fill(
      capped.map((load) => [lag[load], loads[load].peak]),
      room,
    ) + sum(loads.map(({ peak }, load) => (capped.includes(load) ? 0 : peak * Math.max(0, lag[load]))));
  return {
    currents: {
      groups: capped.length > 0 ? [{ name: "all", match: capped.map((load) => `I${load}`), max: room }] : [],
    },
    maximum: (weights) => sum(weights.map(ofLag)),
  };
}

/** The reference follows unlimited time for this long, or until what is left is nothing. */
const [STEADY_STEPS, STEADY_PHASES] = [1500, 128];

function vectorlessTrial(roll, { elements, loads, step, node, reference, sign, stride }) {
  const steps = roll.chance(0.12) ? Infinity : Math.round(roll.around(1, 60));
  const measure = steps < Infinity && roll.chance(0.2) ? "mean" : "peak";
  const instants = roll.chance(0.25) ? "steps" : "all";
  const { currents, maximum } = anyBudgets(roll, loads, steps);
  const truth = () => {
    const weightsOf = nodalModel(elements, loads).window(step, Math.min(steps, STEADY_STEPS));
    const { time, weigh } = weightsOf;
    const reader = time.reader(node, reference).map((entry) => sign * entry);
    const at = (tick) => weigh(time.later(reader, tick - 1));
    if (measure === "mean") {
      const weights = instants === "steps" ? at(TICKS) : weigh(meanReader(time, reader));
      for (const [lag, now] of weights.entries()) {
        weights[lag] = now.map((ohms, load) => ohms / steps + (weights[lag - 1]?.[load] ?? 0));
      }
      return [maximum(weights), maximum(weights)];
    }
    const atEnd = at(TICKS);
    const isOver = steps < Infinity || maximum(atEnd.slice(-500).map((lag) => lag.map(Math.abs))) < 1e-9;
    if (instants === "steps") return [maximum(atEnd), isOver ? maximum(atEnd) : Infinity];
    const spacing = steps < Infinity ? stride : Math.max(stride, TICKS / STEADY_PHASES);
    const [low, high] = highestWithin(TICKS, spacing, (first, apart, count) => {
      let row = time.later(reader, first - 1);
      return Array.from({ length: count }, (_, index) => {
        if (index > 0) row = time.later(row, apart);
        return maximum(weigh(row));
      });
    });
    return [low, isOver && spacing === stride ? high : Infinity];
  };
  const check = { window: steps < Infinity ? steps * step : "steady", measure, instants };
  return { netlist: netlistOf(elements, loads), grid: { currents }, check, truth };
}

/** Samples ticks 1 to `last` at a spacing, and more finely at the start, where fast modes are still alive. */
function highestWithin(last, spacing, samplesOf, best) {
  let found = highestOf(samplesOf(last, 1, 1), best);
  for (let apart = 1; apart <= spacing; apart *= 2) {
    const count = Math.floor((last - 1) / apart) + 1;
    const samples = samplesOf(1, apart, apart < spacing ? Math.min(count, 48) : count);
    const [low, high] = highestOf(samples, found);
    // A coarser run's first samples bend with modes that a finer one has followed already.
    found = [low, apart > 1 ? Math.max(low, highestOf(samples.slice(22), found)[1]) : high];
    // The first tick is a tick after the jump.
    if (apart === 1 && samples.length > 1) found[1] = Math.max(found[1], 3 * samples[0] - 2 * samples[1]);
  }
  return found;
}

/** The reader of the mean over a step. Each tick is read at its end, so the first and the last count for a half more and less. */
function meanReader(time, reader) {
  let total = reader;
  for (let ticks = 1; ticks < TICKS; ticks *= 2) {
    const later = time.later(total, ticks);
    total = total.map((entry, index) => entry + later[index]);
  }
  const [second, last] = [time.later(reader, 1), time.later(reader, TICKS - 1)];
  return total.map((entry, index) => (entry + (2 * reader[index] - second[index] - last[index]) / 2) / TICKS);
}

function transientTrial(roll, { elements, loads, step, node, reference, sign, stride }) {
  const steps = roll.integer(3, 20);
  const last = steps * TICKS;
  const waves = loads.map(({ peak }) => {
    const edge = () => Math.ceil(TICKS * roll.around(0.02, 2));
    const points = [[0, peak * roll.pick([0, 0.1])]];
    const [rise, gap] = [edge(), edge()];
    const isPeriodic = roll.chance(0.4);
    for (let tick = roll.integer(0, 2 * TICKS) + 1; tick < last && points.length < 60; ) {
      const level = isPeriodic ? peak * (points.length % 4 === 1) : peak * roll.between(0, 1);
      const end = tick + (isPeriodic ? rise : edge());
      points.push([tick, points.at(-1)[1]], [end, level]);
      tick = end + (isPeriodic ? gap : edge());
    }
    return points;
  });
  const cards = waves.map(
    (points) => `PWL(${points.map(([tick, amperes]) => `${(tick * step) / TICKS} ${amperes}`).join(" ")})`,
  );
  const measure = roll.chance(0.2) ? "mean" : "peak";
  const truth = () => {
    const time = nodalModel(elements, loads).inTime(step);
    const reader = time.reader(node, reference).map((entry) => sign * entry);
    const corners = [...new Set([...waves.flat().map(([tick]) => Math.min(last, tick)), last])].sort((a, b) => a - b);
    let state = time.settled(waves.map(([[, amperes]]) => amperes));
    let [best, area] = [[dot(reader, state), dot(reader, state)], 0];
    for (const [index, tick] of corners.slice(0, -1).entries()) {
      for (const [load, points] of waves.entries()) {
        const next = points.findIndex(([at]) => at > tick);
        const slope = next > 0 ? (points[next][1] - points[next - 1][1]) / (points[next][0] - points[next - 1][0]) : 0;
        time.setSlope(state, load, slope * TICKS);
      }
      const length = corners[index + 1] - tick;
      const samplesOf = (first, apart, count) => {
        let now = time.after(state, first - 1);
        return Array.from({ length: count }, (_, rank) => {
          if (rank > 0) now = time.after(now, apart);
          return dot(reader, now);
        });
      };
      if (measure === "peak") best = highestWithin(length, stride, samplesOf, best);
      else area += areaOf(time, reader, state, length);
      state = time.after(state, length);
    }
    return (measure === "peak" ? best : [area / last, area / last]).map((volts) => Math.max(0, volts));
  };
  const netlist = netlistOf(
    elements,
    loads.map((load, index) => ({ ...load, card: cards[index] })),
  );
  return { netlist, grid: {}, check: { window: steps * step, measure }, truth };
}

/** The integral over some ticks from a state, by the trapezoidal rule on every tick. */
function areaOf(time, reader, start, ticks) {
  const [first, second, last] = [0, 1, ticks - 1].map((later) => dot(reader, time.after(start, later)));
  let [state, block, total] = [start, reader, (2 * first - second - last) / 2];
  for (let length = 1, left = ticks; left > 0; length = Math.min(TICKS, 2 * length)) {
    if (length === TICKS || left & length) {
      total += dot(block, state);
      state = time.after(state, length);
      left -= length;
    }
    const later = length < TICKS ? time.later(block, length) : undefined;
    if (later) block = block.map((entry, index) => entry + later[index]);
  }
  return total;
}
