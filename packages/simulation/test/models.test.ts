import { findName, parseCircuit } from "@gridgate/netlist";
import { expect, test } from "vitest";
import { nodalModel, TICKS } from "../../../test/reference/nodal.ts";
import { forSeeds, netlistOf, randomGrid } from "../../../test/reference/random.ts";
import { resonantNetwork } from "../../../test/reference/resonant.ts";
import {
  buildDcSystem,
  buildGrid,
  buildIterativeTimeSystem,
  buildTimeSystem,
  FIXED,
  meanOfSamples,
  meanOverTime,
  memoryOf,
  nextPlan,
  PulseResponse,
  planKrylov,
  shortfallOf,
  solveDc,
  terminalsOf,
  withModels,
} from "../src/index.ts";
import { absoluteIntegral } from "../src/krylov/exponentials.ts";
import { mostResistance } from "../src/system/iterative.ts";
import { gridOf, inTime } from "./support.ts";

const STEP = 10e-12;
const pause = async () => {};

function anyCircuit(roll) {
  if (roll.chance(0.6)) return resonantNetwork(roll, STEP);
  return randomGrid(roll, { side: 3, decaps: roll.pick(["ground", "between", "series"]), inductors: roll.chance(0.8) });
}

/** A rail with a double or a triple pole, or within a little of that. */
function criticallyDamped(roll) {
  const time = roll.around(0.1, 10) * STEP;
  const near = roll.pick([1, 1, 1 + 1e-6, 1 - 1e-4]);
  const isTriple = roll.chance(0.5);
  const elements = [
    { kind: "V", a: "pad", b: "0", value: 1 },
    { kind: "L", a: "pad", b: "die", value: time },
    { kind: "R", a: "die", b: "a", value: near * (isTriple ? 1 : 2) },
    { kind: "C", a: "a", b: "0", value: time },
    { kind: "R", a: "a", b: "b", value: 1 },
    ...(isTriple ? [{ kind: "C", a: "b", b: "0", value: time }] : []),
  ];
  return { isTriple, elements, loads: ["b", "a"].map((from) => ({ name: `I${from}`, from, to: "0", peak: 0.01 })) };
}

/** Hands `use` the model of the first load's node, and a way to read its voltages across the loads. */
function modelled({ elements, loads }, horizon, keys, use, build) {
  const grid = buildGrid(parseCircuit(netlistOf(elements, loads)));
  const timed = inTime(grid, STEP, build);
  const { peak } = grid.loads;
  const plan = { ...planKrylov(timed, peak, { step: STEP, ...horizon }, 1e-9), isLast: true, ...keys };
  const source = { from: FIXED, to: timed.system.rowOf[findName(grid.circuit.nodes, loads[0].from)] };
  const worth = (volts) => volts.reduce((sum, value, load) => sum + peak[load] * Math.abs(value), 0);
  const read = (response, lag, phase) => {
    const volts = new Float64Array(peak.length);
    response.read([[lag, phase]], [volts]);
    return volts;
  };
  const demand = { loads: terminalsOf(timed.system, grid.loads), peak, pause };
  return withModels(plan, [source], demand, async ([{ model }]) => model && use(model, read, worth));
}

test.each([
  ["direct", undefined],
  ["iterative", buildIterativeTimeSystem],
])("a model of any order is within its proved error of the dense reference at every phase: %s", async (_, build) => {
  const used = [];
  await forSeeds(40, async (roll) => {
    const circuit = anyCircuit(roll);
    const steps = roll.integer(1, 40);
    const exact = nodalModel(circuit.elements, circuit.loads).window(STEP, steps);
    const keys = { order: roll.integer(1, 16), error: roll.around(1e-9, 1e-3) };
    const check = (model, read, worth) => {
      const response = new PulseResponse(model);
      for (const tick of [1, 50, roll.integer(1, TICKS), TICKS]) {
        const errors = exact(circuit.loads[0].from, "0", tick).map((weights, lag) =>
          worth(read(response, lag, tick / TICKS).map((volts, load) => volts - weights[load])),
        );
        used.push(errors.reduce((sum, error) => sum + error) / (model.error + 1e-8));
      }
    };
    await modelled(circuit, { steps, memory: steps }, keys, check, build);
  });
  expect(Math.max(...used)).toBeLessThanOrEqual(1);
  // Some models are poor enough that a bound a hundred times smaller would fail.
  expect(Math.max(...used)).toBeGreaterThan(0.01);
});

test.each([
  ["any circuit", anyCircuit, 0],
  ["critical damping, where terms cancel", criticallyDamped, Number.EPSILON],
])(
  "a response stays within its deviation of the line between any two times, and comes near it: %s",
  async (_, draw, epsilon) => {
    const used = [];
    await forSeeds(40, async (roll) => {
      await modelled(
        draw(roll),
        { steps: 100, memory: 100 },
        { error: roll.around(1e-6, 1e-2) },
        (model, read, worth) => {
          const response = new PulseResponse(model, roll.chance(0.3) ? meanOverTime(5) : undefined);
          for (let trial = 0; trial < 20; trial++) {
            const lag = roll.pick([0, 1, 2, 3, roll.integer(3, 60)]);
            const from = roll.between(0, 1);
            const to = from + roll.around(1e-3, 1) * (lag > 2 && roll.chance(0.3) ? 30 : 1 - from);
            const share = roll.between(0, 1);
            const at = (time) => read(response, lag + Math.floor(time), time % 1);
            const [left, right] = [at(from), at(to)];
            const off = at(from + share * (to - from)).map(
              (volts, load) => volts - left[load] - share * (right[load] - left[load]),
            );
            const rounding = model.terms.reduce((sum, term) => sum + epsilon * term.peakNorm, 1e-12);
            used.push(worth(off) / (response.deviation(lag + from, lag + to) + rounding));
          }
        },
      );
    });
    expect(Math.max(...used)).toBeLessThanOrEqual(1);
    expect(Math.max(...used)).toBeGreaterThan(0.9);
    expect(used.filter((share) => share > 0.01).length).toBeGreaterThan(used.length / 3);
  },
);

test("at critical damping a model is within its proved error, which for a double pole is a thousandth of the drop", () =>
  forSeeds(40, (roll) => {
    const circuit = criticallyDamped(roll);
    const exact = nodalModel(circuit.elements, circuit.loads).window(STEP, 40)("b", "0", TICKS);
    return modelled(circuit, { steps: 40, memory: 40 }, { error: 1e-6 }, (model, read, worth) => {
      const response = new PulseResponse(model);
      const errors = exact.map((weights, lag) =>
        worth(read(response, lag, 1).map((volts, load) => volts - weights[load])),
      );
      expect(errors.reduce((sum, error) => sum + error)).toBeLessThan(model.error);
      if (!circuit.isTriple) expect(model.error).toBeLessThan(3e-5);
    });
  }));

test("a trace is the sum of each breakpoint's response", () =>
  forSeeds(5, (roll) => {
    const circuit = anyCircuit(roll);
    return modelled(circuit, { steps: 12, memory: 12 }, {}, (model, read) => {
      const response = new PulseResponse(model);
      const currents = Array.from({ length: 12 }, () =>
        Float64Array.from(circuit.loads, ({ peak }) => roll.between(0, peak)),
      );
      currents[5] = currents[4];
      const sum = currents.reduce(
        (total, amperes, index) =>
          read(response, 11 - index, 1).reduce((own, ohms, load) => own + ohms * amperes[load], total),
        0,
      );
      expect(response.trace(currents)[12]).toBeCloseTo(sum, 8);
    });
  }));

test("the integral of terms that cancel is bounded, and not by their own sizes", () =>
  forSeeds(20, (roll) => {
    const rate = { re: roll.around(0.01, 100), im: roll.pick([0, roll.around(0.1, 30)]) };
    const apart = 1e-3 * rate.re;
    const terms = [1, -3, 3, -1].map((re, rank) => ({
      size: { re, im: 0 },
      rate: { ...rate, re: rate.re + rank * apart },
    }));
    const length = roll.pick([Infinity, roll.around(0.5, 5) / rate.re]);
    const width = Math.min(length, 40 / rate.re) / 200_000;
    let exact = 0;
    for (let time = width / 2; time < 200_000 * width; time += width) {
      exact += width * Math.abs(Math.exp(-rate.re * time) * Math.cos(rate.im * time) * Math.expm1(-apart * time) ** 3);
    }
    expect(absoluteIntegral(terms, length)).toBeGreaterThan(exact);
    expect(absoluteIntegral(terms, length)).toBeLessThan(10 * exact);
  }));

test("a grid's memory bounds the norm that is left of any state, summed over all steps", async () => {
  const used = [];
  await forSeeds(30, async (roll) => {
    const { elements, loads } = anyCircuit(roll);
    // An ideal inductor beside the damped ones leaves only the bound by experiment.
    const ideal = { kind: "L", a: loads[0].from, b: elements.find(({ kind }) => kind === "V").a, value: 1e-11 };
    if (roll.chance(0.4)) elements.push(ideal);
    const grid = buildGrid(parseCircuit(netlistOf(elements, loads)));
    const memory = await memoryOf(inTime(grid, STEP), buildDcSystem(grid), STEP, pause);
    const time = nodalModel(
      elements.filter(({ kind }) => kind !== "K"),
      loads,
    ).inTime(STEP);
    if (elements.some(({ kind }) => kind === "K")) return;
    const normOf = (state) => Math.hypot(...time.stores.map(({ value }, index) => Math.sqrt(value) * state[index]));
    for (const [index, { value }] of time.stores.entries()) {
      let state = time.after(time.rest().fill(1 / Math.sqrt(value), index, index + 1), 1);
      let sum = 0;
      for (let step = 0; step < 3000; step++, state = time.after(state, TICKS)) sum += normOf(state);
      used.push(sum / memory);
    }
  });
  expect(Math.max(...used)).toBeLessThanOrEqual(1);
  expect(Math.max(...used)).toBeGreaterThan(0.05);
});

test("an iterative system's bound on any row's resistance holds, and stays near it beside a large capacitor", async () => {
  const used = [];
  await forSeeds(40, (roll) => {
    const { elements, loads } = anyCircuit(roll);
    const grid = buildGrid(parseCircuit(netlistOf(elements, loads)));
    const [direct, { network, system }] = [inTime(grid, STEP).system, inTime(grid, STEP, buildIterativeTimeSystem)];
    const ohms = Array.from(
      { length: network.size },
      (_, row) => solveDc(direct, (rhs) => rhs.fill(1, row, row + 1))[row],
    );
    used.push(Math.max(...ohms) / mostResistance(network, system));
  });
  expect(Math.max(...used)).toBeLessThanOrEqual(1 + 1e-6);
  expect(Math.min(...used)).toBeGreaterThan(0.02);
});

test.each([
  ["a tank with parallel damping", "V1 p 0 1; L1 p a 1; R1 p a 5; C1 a 0 1", true],
  ["a decap whose resistor is behind its capacitor", "V1 p 0 1; R1 p a 1; R2 a b 1; C1 b c 1; L1 c 0 1", true],
  ["a tank with no damping", "V1 p 0 1; L1 p b 1; C1 b 0 1; R1 p a 1", false],
])("whether %s is shown to stop ringing", async (_, cards, stops) => {
  const grid = gridOf(`${cards}; I1 a 0 1`);
  expect((await memoryOf(inTime(grid, 0.5), buildDcSystem(grid), 0.5, pause)) < Infinity).toBe(stops);
});

test("a model of a grid with capacitor loops is within its proved error, decayed terms included", async () => {
  const used = [];
  await forSeeds(
    6,
    (roll) => {
      const circuit = randomGrid(roll, { side: 2, decaps: "ground", inductors: false });
      for (const net of ["vdd", "vss"]) {
        for (const [a, b] of ["0_0 0_1", "0_1 1_1", "1_1 0_0"].map((ends) => ends.split(" "))) {
          circuit.elements.push({ kind: "C", a: `${net}_${a}`, b: `${net}_${b}`, value: roll.around(1e-12, 1e-11) });
        }
      }
      const exact = nodalModel(circuit.elements, circuit.loads).window(STEP, 60)(circuit.loads[0].from, "0");
      return modelled(circuit, { steps: 60, memory: 60 }, { error: 1e-4 }, (model, _, worth) => {
        const response = new PulseResponse(model);
        const errors = exact.map((weights, lag) => {
          const [found, volts] = [new Float64Array(model.loads.length), Float64Array.from(weights)];
          response.read([[lag, 1]], [found]);
          for (const [rank, load] of model.loads.entries()) volts[load] -= found[rank];
          return worth(volts);
        });
        expect(model.error).toBeLessThan(1.1e-4);
        used.push(errors.reduce((sum, error) => sum + error) / model.error);
      });
    },
    6,
  );
  expect(Math.max(...used)).toBeLessThanOrEqual(1);
  expect(Math.max(...used)).toBeGreaterThan(0.01);
});

test("the response to the mean of samples is the mean of the triangles' responses", () =>
  forSeeds(3, (roll) =>
    modelled(anyCircuit(roll), { steps: 6, memory: 6 }, {}, (model, read) => {
      const responses = [0, 1, 2, 3, 4, 5].map((lag) => read(new PulseResponse(model), lag, 1)[0]);
      const mean = read(new PulseResponse(model, meanOfSamples(6)), 5, 1)[0];
      expect(mean).toBeCloseTo(responses.reduce((sum, ohms) => sum + ohms) / 6, 7);
    }),
  ));

test("a model that misses its error is withheld, and later plans reach it", async () => {
  const rungs = Array.from(
    { length: 12 },
    (_, at) => `R${at} n${at} n${at + 1} 1; C${at} n${at + 1} 0 ${1e3 / 4 ** at}`,
  );
  const grid = gridOf(`V1 n0 0 1; ${rungs.join("; ")}; I1 n12 0 1m`);
  const timed = inTime(grid, 1);
  const { peak } = grid.loads;
  const loads = terminalsOf(timed.system, grid.loads);
  const attempt = (plan) =>
    withModels(plan, [{ from: FIXED, to: loads.from[0] }], { loads, peak, pause }, async (reductions) => ({
      error: reductions[0].model?.error,
      missed: shortfallOf(reductions),
    }));
  let plan = { ...planKrylov(timed, peak, { step: 1, steps: 1000, memory: 1000 }, 1e-6), order: 4 };
  let found = await attempt(plan);
  expect(found.error).toBeUndefined();
  while (found.missed && !plan.isLast) {
    plan = nextPlan(timed, peak, plan, found.missed);
    found = await attempt(plan);
  }
  expect(found.error).toBeLessThan(1.1e-6);

  // Each system keeps its own gain as others are added or dropped.
  const wider = nextPlan(timed, peak, plan, { slowest: 1e-3, fastest: 1e4, isArithmetic: false });
  const systems = wider.systems.map((system, index) => ({ ...system, rounding: index === 1 ? 1e-9 : 0 }));
  const fewer = nextPlan(timed, peak, { ...wider, systems }, { slowest: 1, fastest: 1, isArithmetic: true });
  expect(wider.systems.length).toBeGreaterThan(plan.systems.length);
  expect(fewer.gains).toEqual(wider.gains.toSpliced(1, 1));
  for (const [index, system] of wider.systems.entries()) {
    const ohms = solveDc(system, (rhs) => rhs.fill(1, loads.from[0], loads.from[0] + 1))[loads.from[0]];
    expect(wider.gains[index] / Math.sqrt(ohms / system.dynamics.timeScale)).toBeCloseTo(1e-3, 9);
  }
});

test("a model's error includes the rounding of its solves", async () => {
  const { elements, loads } = criticallyDamped({ around: () => 1, pick: () => 2, chance: () => false });
  const errorAt = (rounding) => {
    const build = (...parts) => ({ ...buildTimeSystem(...parts), rounding });
    return modelled({ elements, loads }, { steps: 5, memory: 5 }, {}, (model) => model.error, build);
  };
  // The loads' drop is about 0.1 V, so a relative error of 1e-3 in each solve is about 1e-4 V.
  expect(await errorAt(0)).toBeLessThan(1e-8);
  expect(await errorAt(1e-3)).toBeGreaterThan(1e-4);
});
