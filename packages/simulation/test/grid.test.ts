import { findName, parseCircuit } from "@gridgate/netlist";
import { describe, expect, test } from "vitest";
import { buildDcSystem, buildGrid, dcCurrents, dcNoise, noiseAt, unloadedVoltages } from "../src/index.ts";

const gridOf = (cards) => buildGrid(parseCircuit(`* deck\n${cards.split("; ").join("\n")}\n.end\n`, "deck.sp"));

function solve(cards) {
  const grid = gridOf(cards);
  const system = buildDcSystem(grid);
  const noise = dcNoise(grid, system, dcCurrents(grid));
  const unloaded = unloadedVoltages(grid, () => system);
  const node = (name) => findName(grid.circuit.nodes, name);
  return {
    grid,
    codes: [...grid.diagnostics, ...unloaded.diagnostics].map(({ code }) => code),
    noise: (name) => noiseAt(noise, system.rowOf[node(name)]),
    unloaded: (name) => unloaded.volts[node(name)],
  };
}

function refusal(cards) {
  try {
    solve(cards);
  } catch (error) {
    return error.diagnostics[0];
  }
  throw new Error("The deck was accepted");
}

describe("nets", () => {
  test("are found from the circuit, any number of each kind", () => {
    const { grid } = solve(
      "V1 vdd 0 1; R1 vdd a 1; V2 p 0 1.8; R2 p b 1; V3 q 0 1.8; R3 q c 1; V4 g 0 0; R4 g d 1; V5 0 m 5; R5 m e 1; I1 a d 1m",
    );
    expect(grid.nets.map(({ name, kind, volts }) => `${name} ${kind} ${volts}`)).toEqual([
      "vdd supply 1",
      "VDD#2 supply 1.8",
      "VDD#3 supply 1.8",
      "VSS ground 0",
      "VDD#4 supply -5",
    ]);
  });

  test("take 0 V sources, 0 ohm resistors and inductors as shorts", () => {
    const { grid, noise } = solve("V1 p 0 1; L1 p q 1n; R1 q a 2; Vvia a b 0; R2 b c 0; R3 c d 3; I1 d 0 1m");
    expect(grid.nets).toMatchObject([{ nodes: 6, pads: 1 }]);
    expect(noise("c")).toBeCloseTo(-2e-3, 12);
    expect(noise("d")).toBeCloseTo(-5e-3, 12);
  });

  test("may be fed by a source between two nodes", () => {
    const { grid, noise, unloaded } = solve("V1 p n 1.2; Rg n 0 0.5; R1 p a 1; R2 n b 2; I1 a b 10m");
    expect(grid.nets.map(({ volts }) => volts)).toEqual([1.2, 0]);
    expect(unloaded("a")).toBe(1.2);
    expect(noise("a")).toBeCloseTo(-0.01, 12);
    expect(noise("b")).toBeCloseTo(0.02, 12);
  });

  test("stay apart across leakage, which moves the unloaded voltage", () => {
    const { grid, codes, unloaded } = solve("Rleak a b 98; V1 p 0 1; R1 p a 1; V2 g 0 0; R2 g b 1; I1 a b 1m");
    expect(grid.nets).toHaveLength(2);
    expect(unloaded("a")).toBeCloseTo(0.99, 12);
    expect(unloaded("b")).toBeCloseTo(0.01, 12);
    expect(codes).toEqual(["leakage"]);
  });
});

describe("loads", () => {
  test("written backwards with a negative value are ordinary loads", () => {
    const { grid, noise, codes } = solve("V1 p 0 1; R1 p a 1; I1 0 a -2m");
    expect([grid.loads.peak[0], grid.loads.draws[0], codes]).toEqual([2e-3, 1, []]);
    expect(noise("a")).toBeCloseTo(-2e-3, 12);
  });

  test("that all leave a ground net are turned round, with a note", () => {
    const { noise, codes } = solve("V1 g 0 0; R1 g a 1; I1 a 0 1m; I2 a 0 2m");
    expect(noise("a")).toBeCloseTo(3e-3, 12);
    expect(codes).toEqual(["ground-loads-turned"]);
  });

  test("that run against the others are kept as written, with a warning", () => {
    const { noise, codes } = solve("V1 g 0 0; R1 g a 1; I1 a 0 1m; I2 0 a 3m");
    expect(noise("a")).toBeCloseTo(2e-3, 12);
    expect(codes).toEqual(["reversed-load"]);
  });
});

describe("islands", () => {
  const POWERED = "V1 p 0 1; R1 p a 1; I1 a 0 1m";

  test("with loads are reported once each, at their first load", () => {
    const { grid, noise } = solve(`${POWERED}; R2 x y 1; I2 y 0 1m; I3 x 0 1m; I4 0 z 1m`);
    expect(grid.islands).toEqual([
      { node: "y", nodes: 2, loads: 2, file: "deck.sp", line: 6 },
      { node: "z", nodes: 1, loads: 1, file: "deck.sp", line: 8 },
    ]);
    expect(noise("a")).toBeCloseTo(-1e-3, 12);
  });

  test.each(["R2 x 0 1e12", "R2 x a 1e12", "R2 x 0 100", "C2 x a 1p"])("are not rescued by %s", (link) => {
    expect(solve(`${POWERED}; ${link}; I2 x 0 1m`).grid.islands).toHaveLength(1);
  });

  test("without loads get one warning between them", () => {
    const { grid } = solve(`${POWERED}; R2 x y 1; C1 a z 1p`);
    expect(grid.islands).toEqual([]);
    expect(grid.diagnostics).toMatchObject([{ code: "unloaded-island", count: 2, line: 5 }]);
  });
});

describe("refuses", () => {
  test("pads of two voltages on one net, naming the path", () => {
    expect(refusal("V1 p 0 1; V2 q 0 1.8; R1 p a 1; R2 a q 2; I1 a 0 1m")).toMatchObject({
      code: "shorted-supplies",
      line: 5,
      message:
        "V1 (line 2) at 1 V is shorted to V2 (line 3) at 1.8 V, by the path V1 (line 2) > R1 (line 4) > R2 (line 5) > V2 (line 3).",
    });
  });

  test.each([
    ["V1 p 0 1; R1 p a 1; R2 a 0 0; I1 a 0 1m", "supply-shorted-to-ground"],
    ["V1 p 0 1; V2 g 0 0; L1 p g 1n; R1 p a 1; I1 a 0 1m", "supply-shorted-to-ground"],
    ["V1 p 0 1; R1 p a 20; R2 a 0 30; I1 a 0 1m", "supply-shorted-to-ground"],
    ["V1 p 0 1; V2 p 0 1.1; R1 p a 1; I1 a 0 1m", "shorted-supplies"],
    ["R1 p a 1; I1 a 0 1m", "no-supply"],
    ["V1 p q 1; R1 p a 1; I1 a q 1m", "no-supply"],
    ["V1 p 0 1; R1 p a 1", "no-loads"],
    ["V1 p 0 PWL(0 0 1n 1); R1 p a 1; I1 a 0 1m", "supply-starts-at-zero"],
    ["V1 p 0 1; R1 p a 3e8; R2 a b 7e-9; R3 b c 3e-9; I1 c 0 1n", "ill-conditioned"],
  ])("%s", (cards, code) => {
    expect(refusal(cards)).toMatchObject({ code, file: "deck.sp", line: expect.any(Number) });
  });
});
