import { findName, parseCircuit } from "@gridgate/netlist";
import fc from "fast-check";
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

  test.each([
    ["a decap's resistor and inductor", "C1 a x 1n; R2 x y 1; L2 y 0 1n", ["supply"]],
    ["two decaps of one node", "C1 a x 1n; R2 x 0 1; C2 a x 1n; R3 x 0 1", ["supply"]],
    ["the middle of a leak", "R2 a x 50k; R3 x 0 10k", ["supply"]],
    ["a return that several decaps share", "C1 a x 1n; C2 p x 1n; R2 x 0 1", ["supply", "ground"]],
    ["a load's return", "I2 a x 1m; R2 x 0 1", ["supply", "ground"]],
  ])("without a pad, for %s, are %j", (_, cards, kinds) => {
    expect(solve(`V1 p 0 1; R1 p a 1; I1 a 0 1m; ${cards}`).grid.nets.map(({ kind }) => kind)).toEqual(kinds);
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

  const RAILS = "V1 p 0 1; V2 g 0 0; R1 p a 0.1; R2 g b 0.1; I1 a b 10m";
  test.each([
    ["its supply", "R3 b y 1; I2 x y 1n; Rl x y 100k", "x", 1],
    ["its ground", "R3 a x 1; I2 x y 1n; Rl x y 100k", "y", 1],
    ["its supply, and draws nothing yet", "I2 x b 0; Rl x b 20", "x", 1],
    ["its supply, with thin wires on both sides", "R3 b y 2k; R4 x z 30; I2 z y 1u; Rl x y 500", "z", 2],
    ["its supply, behind a chain", "I2 x b 1u; Rl x m 50k; Rm m n 1; Ln n o 1n; Ro o b 50k", "x", 1],
    ["its supply, with a decap", "I2 x b pulse(0 1m 0 1p 1p 1p 1n); C1 x a 1n; Rl x b 1meg", "x", 1],
    ["its supply, and returns to node 0", "I2 x 0 1n; Rl x b 100k", "x", 1],
    ["its supply, and leaks much", "I2 x 0 10m; Rl x b 100", "x", 1],
    ["its ground, and is fed from node 0", "I2 0 y 1n; Rl y a 100k", "y", 1],
    ["its ground, and leaks to node 0", "I2 a y 10m; Rl y 0 1k", "y", 1],
    ["its supply, and leaks to another", "V3 q 0 1.8; I2 x b pulse(0 1m 0 1p 1p 1p 1n); Rl x q 100k", "x", 1],
    ["its supply, and leaks to another ground", "V3 h 0 0; I2 x b 1n; Rl x h 100k", "x", 1],
  ])("include a block that has lost %s", (_, block, node, nodes) => {
    const { grid, codes, noise } = solve(`${RAILS}; ${block}`);
    expect(grid.islands).toMatchObject([{ node, nodes, loads: 1 }]);
    expect(codes).toContain("leakage-only");
    expect(noise("a")).toBeCloseTo(-1e-3, 12);
  });

  test.each([
    ["I2 b x 1n; Rl x b 100k", "x"],
    ["I2 y a 1n; Rl y a 100k", "y"],
    ["I2 0 x 1n; Rl x b 100k", "x"],
    ["I2 0 x 1n; Rl x 0 100", "x"],
  ])("under a negative supply include %s", (block, node) => {
    const { grid } = solve(`V1 p 0 -1; V2 g 0 0; R1 p a 0.1; R2 g b 0.1; I1 b a 10m; ${block}`);
    expect(grid.islands).toMatchObject([{ node }]);
  });

  test.each([
    ["ground through a package resistor", "V1 p 0 1; R1 p a 1; R2 b 0 50; I1 a b 1m; Rl a b 1meg", 0.05],
    ["the same under a negative supply", "V1 p 0 -1; R1 p a 1; R2 b 0 50; I1 b a 1m", -0.05],
    ["its half of a load", "V1 p 0 -1; R1 p a 1; V2 g 0 0; R2 g b 50; I1 0 a 1m; I2 b 0 1m", -0.05],
    ["a thin wire to a small load", "V1 p 0 1; R1 p b 50k; I1 b 0 1u", -0.05],
    ["a pulse from a decap", "V1 p 0 1; R1 p b 2k; C1 b 0 1n; I1 b 0 pulse(25u 0.1 0 1p 1p 1p 1u)", -0.05],
    ["a supply that floats on a resistor", "V1 p n 1; Rg n 0 1meg; R1 p a 1; R2 n b 5; I1 a b 10m", 0.05],
    ["an OpenROAD cell on a thin ground wire", "V1 p 0 1; V2 g 0 0; R2 g b 5k; * Sink for u/VSS; I1 b 0 10u", 0.05],
    ["a return drawn from a ground pad", "V1 p 0 1; V2 g 0 0; R2 g b 50; I1 g b 1m", 0.05],
  ])("do not include %s", (_, cards, volts) => {
    const { grid, noise } = solve(cards);
    expect(grid.islands).toEqual([]);
    expect(noise("b")).toBeCloseTo(volts, 4);
  });

  test("are exactly the blocks whose via is gone, in random grids that leak", () => {
    const decades = (low, high) => fc.double({ min: low, max: high, noNaN: true }).map((power) => 10 ** power);
    const block = fc.record({
      lost: fc.constantFrom("", "", "vdd", "vss"),
      via: decades(-2, 2),
      wire: decades(-2, 2),
      leak: decades(4, 8.9),
      amperes: decades(-9, -4),
      isSplit: fc.boolean(),
    });
    const property = fc.property(
      fc.constantFrom(1, -1),
      fc.array(block, { minLength: 1, maxLength: 6 }),
      (volts, blocks) => {
        const cards = blocks.flatMap(({ lost, via, wire, leak, amperes, isSplit }, n) => [
          ...["vdd", "vss"].flatMap((rail) => [
            ...(lost === rail ? [] : [`R ${rail} top_${rail}${n} ${via}`]),
            `R top_${rail}${n} ${rail}${n} ${wire}`,
          ]),
          `R vdd${n} vss${n} ${leak}`,
          ...(isSplit ? [`vdd${n} 0`, `0 vss${n}`] : [`vdd${n} vss${n}`]).map((ends) => `I ${ends} ${volts * amperes}`),
        ]);
        const { islands } = gridOf([`V1 vdd 0 ${volts}`, "V2 vss 0 0", ...cards].join("; "));
        expect(islands.map(({ node }) => node)).toEqual(blocks.flatMap(({ lost }, n) => (lost ? [lost + n] : [])));
      },
    );
    fc.assert(property, { seed: 13, numRuns: 500 });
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
    ["V1 p 0 PWL(0 0.1 1n 1); R1 p a 1; I1 a 0 1m", "supply-starts-at-zero"],
    ["V1 vdd 0 0; R1 vdd a 1; I1 a 0 1m", "supply-at-zero"],
    ["V1 p 0 0; R1 p VDD_10_20_1 1; I1 VDD_10_20_1 0 1m", "supply-at-zero"],
    ["V1 p 0 0; R1 p a 1; * Sink for u1/VPWR; I1 a 0 1m", "supply-at-zero"],
    ["V1 p 0 0; V2 g 0 0; R1 p a 20; R2 g b 1; I1 a b 1m", "unpowered-load"],
    ["V1 p 0 1; V2 g 0 0; R2 g b 1; Rleak a b 0.3; I1 a b 1m", "unpowered-load"],
    ["V1 p 0 1; R1 p a 1; R2 p b 1; I1 a b 1m", "unpowered-load"],
    ["V1 p 0 1; R1 p a 3e8; R2 a b 7e-9; R3 b c 3e-9; I1 c 0 1n", "ill-conditioned"],
  ])("%s", (cards, code) => {
    expect(refusal(cards)).toMatchObject({ code, file: "deck.sp", line: expect.any(Number) });
  });
});
