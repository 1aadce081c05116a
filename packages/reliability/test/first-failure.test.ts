import { describe, expect, test } from "vitest";
import { firstFailure } from "../src/first-failure.ts";
import { lifetime } from "../src/index.ts";
import { BLACK, build, last, pause } from "./support.ts";

/** 200 um of wire, 1 um wide, in equal parts. */
function line(parts, amperes) {
  const at = (part) => `m1_${(200 * part) / parts}_0`;
  const wires = Array.from({ length: parts }, (_, part) => `R${part} ${at(part)} ${at(part + 1)} ${8 / parts}`);
  return build(["V1 m1_0_0 0 1", ...wires, `I1 m1_200_0 0 ${amperes}`]);
}

const lifeOf = ({ wiring, currents }, changes) =>
  last(lifetime({ wiring, metal: { ...BLACK, ...changes }, share: 0.5, pause }, currents));

describe("Black's law", () => {
  test("scales the reference life by density and temperature", async () => {
    expect((await lifeOf(line(1, "5m"), {})).lower).toBeCloseTo(1, 8);
    expect((await lifeOf(line(1, "10m"), { exponent: 1.5 })).upper).toBeCloseTo(2 ** -1.5, 8);
    const tested = { life: 1, density: 1e10, temperature: 573 };
    const slower = Math.exp((0.9 / 8.617333262e-5) * (1 / 373 - 1 / 573));
    expect((await lifeOf(line(1, "5m"), { reference: tested })).lower / slower).toBeCloseTo(1, 7);
  });

  test.each([1, 4, 50])("Blech's filter sees the whole of a wire in %i parts", async (parts) => {
    const product = 1e10 * 200e-6;
    expect((await lifeOf(line(parts, "5m"), { blech: 1.001 * product })).lower).toBe(Infinity);
    const { medians } = await lifeOf(line(parts, "5m"), { blech: 0.999 * product });
    expect([...medians]).toEqual(Array(parts).fill(expect.closeTo(1, 8)));
  });

  test("a via ends a tree, and a short does not", async () => {
    const halves = (joint, layer) =>
      build([
        "V1 m1_0_0 0 1",
        "R1 m1_0_0 m1_100_0 4",
        joint,
        `R2 m${layer}_101_0 m${layer}_201_0 4`,
        `I1 m${layer}_201_0 0 5m`,
      ]);
    expect((await lifeOf(halves("Rj m1_100_0 m2_101_0 1", 2), { blech: 1.5e6 })).lower).toBe(Infinity);
    expect((await lifeOf(halves("Rj m1_100_0 m1_101_0 0", 1), { blech: 1.5e6 })).lower).toBeLessThan(1);
  });

  test("a pin's token resistor is no reservoir", async () => {
    const pinned = build(["V1 m1_0_0 0 1", "R1 m1_0_0 m1_200_0 8", "R2 m1_200_0 m1_201_0 1e-5", "I1 m1_201_0 0 5m"]);
    expect((await lifeOf(pinned, { blech: 1.9e6 })).lower).toBeCloseTo(1, 6);
  });
});

describe("first failure", () => {
  test.each([
    [1e-9, -5.997807015],
    [1e-3, -3.090232306],
    [0.1, -1.281551566],
    [0.999, 3.090232306],
  ])("one wire's %f quantile is the lognormal's", (share, z) => {
    expect(firstFailure(Float64Array.of(7, Infinity), 0.3, share)).toBeCloseTo(7 * Math.exp(0.3 * z), 7);
  });

  test("equal wires multiply their chances of surviving", () => {
    const share = 1 - (1 - 1e-3) ** 500;
    expect(firstFailure(new Float64Array(500).fill(2), 0.5, share)).toBeCloseTo(2 * Math.exp(-0.5 * 3.090232306), 7);
  });

  test("two wires have the mean of the smaller of two lognormals", () => {
    const steps = 2000;
    const median = Math.exp(-0.045);
    let mean = 0;
    for (let step = 0.5; step < steps; step++) mean += firstFailure(Float64Array.of(median, median), 0.3, step / steps);
    expect(mean / steps).toBeCloseTo(0.832004, 4);
  });
});
