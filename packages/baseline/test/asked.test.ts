import { describe, expect, test } from "vitest";
import { current, GEOMETRY, WIRES } from "../../signoff/test/wires.ts";
import { compare } from "./comparing.ts";

const RAIL = "V1 p 0 1; R0 p n0 0.05; R1 n0 n1 9; R2 n1 n2 0.1; C1 n2 0 1p; I1 n1 0 10m; I2 n2 0 10m";
const DC = { analysis: "vectorless-dc", limits: { drop: "5%" } };
const messages = async (before, changes) => (await compare(before, changes)).loosened.map(({ message }) => message);
const edited = (cards, ...pairs) => ({ cards: pairs.reduce((text, [from, to]) => text.replaceAll(from, to), cards) });

describe.each(["static", "vectorless-dc"])("in a %s check", (analysis) => {
  const before = { cards: RAIL, check: { ...DC, analysis } };

  test.each([
    ["loads shrink", [["10m", "1m"]], [/load at n1 fell from 10 mA to 1 mA, one of 2 nodes/]],
    ["a load is deleted", [["; I1 n1 0 10m", ""]], [/load at n1 fell from 10 mA to 0/, /no longer applies to n1\./]],
    ["a load moves to the pad", [["I2 n2", "I2 n0"]], [/load at n2 fell/, /no longer applies to n2\./]],
    ["a source feeds the rail", [["I2", "I3 0 n1 9m; I2"]], [/load at n1 fell from 10 mA to 1 mA/]],
    [
      "the supply rises",
      [["p 0 1", "p 0 10"]],
      [/supply at p rose from 1 V to 10 V/, /limit of n1 and 1 more rose from 50 mV to 500 mV/],
    ],
    ["a pad is added", [["R0", "V2 q 0 1; Rq q n1 1m; R0"]], [/A new pad feeds q. The grid had 1, and has 2/]],
    ["the pad moves to a new node", [["V1 p 0 1", "V1 z 0 1; Rz z n2 1m"]], [/A new pad feeds z/]],
    ["the pad is renamed as it moves", [["V1 p 0 1; R0 p n0", "V1 z 0 1; R0 z n2"]], [/A new pad feeds z/]],
    ["the pad moves", [["V1 p", "V1 n0"]], [/A new pad feeds n0/]],
    [
      "renamed nodes draw less",
      [
        [" n", " m"],
        ["10m", "9m"],
      ],
      [/load at m1 fell from 10 mA to 9 mA, one of 2 nodes/],
    ],
    [
      "nodes that cannot be paired draw less",
      [
        [" n", " m"],
        ["; R", "; Rx"],
        ["; I", "; Ix"],
        ["; C1", "; Rnew m0 m2 5; C1"],
        ["10m", "9m"],
      ],
      [/added or removed fell from 20 mA to 18 mA/],
    ],
    [
      "a load moves as everything is renamed",
      [
        [" n", " m"],
        ["; R", "; Rx"],
        ["I2 m2", "Ix m0"],
      ],
      [/load at m2 fell from 10 mA to 0/, /no longer applies to n2/],
    ],
    [
      "loads cannot be followed to a new wiring",
      [
        [" n", " m"],
        ["; R", "; Rx"],
        ["; I", "; Ix"],
        ["; C1", "; Rnew m0 m2 5; C1"],
      ],
      [/20 mA of \w+ load was on nodes that are gone/],
    ],
    [
      "nodes that cannot be paired have more supply",
      [
        [" n", " m"],
        ["; R", "; Rx"],
        ["; I", "; Ix"],
        ["; C1", "; Rnew m0 m2 5; C1"],
        [" p 0 1", " q 0 2"],
        [" p ", " q "],
      ],
      [/nodes that are gone/, /highest supply rose/, /rose from 50 mV to 100 mV/],
    ],
    [
      "renamed nodes have more supply",
      [
        [" n", " m"],
        [" p 0 1", " q 0 2"],
        [" p ", " q "],
      ],
      [/supply at q rose from 1 V to 2 V/, /limit of n1 and 1 more rose from 50 mV to 100 mV/],
    ],
  ])("it is listed when %s", async (_, pairs, expected) => {
    expect(await messages(before, edited(RAIL, ...pairs))).toEqual(expected.map((text) => expect.stringMatching(text)));
  });

  test.each([
    ["a wire is widened", [["n1 9", "n1 1"]]],
    ["a strap is added", [["R2", "R3 n0 n2 1; R2"]]],
    ["a load moves across a 0 V via", [["I2 n2", "Vvia n2 low 0; I2 low"]]],
    ["the pad gains a package", [["V1 p 0 1", "V1 z 0 1; Rz z p 1m"]]],
    [
      "a new extraction reuses a resistor's name",
      [
        ["R2 n1 n2 0.1", "R2 n1 x 0.05; R3 x n2 0.05"],
        ["n2", "y"],
      ],
    ],
    ["a load grows", [["I2 n2 0 10m", "I2 n2 0 11m"]]],
    ["a load is split", [["I2 n2 0 10m", "Ia n2 0 4m; Ib n2 0 6m"]]],
    [
      "elements are renumbered",
      [
        ["I1", "I7"],
        ["I2", "I1"],
        ["R1", "R9"],
      ],
    ],
    [
      "every node is renamed",
      [
        [" n", " m"],
        [" p ", " q "],
      ],
    ],
    [
      "every node and element is renamed",
      [
        [" n", " m"],
        ["; R", "; Rx"],
        ["; I", "; Ix"],
      ],
    ],
    ["the supply falls", [["p 0 1", "p 0 0.9"]]],
  ])("nothing is listed when %s", async (_, pairs) => {
    expect(await messages(before, edited(RAIL, ...pairs))).toEqual([]);
  });

  test("a violation that goes with its load is excused, not fixed", async () => {
    expect((await compare(before, edited(RAIL, ["10m", "1m"]))).counts).toEqual({ excused: 2 });
  });

  test.each([[{ nodes: ["n1", "n2"] }], [{ limits: { drop: "50mV" } }]])(
    "%j is another spelling of the same",
    async (check) => {
      expect(await messages(before, { check })).toEqual([]);
    },
  );
});

const BOTH =
  "V1 p 0 1; L1 p q 1n; R1 q a 1; R2 a b 1; R3 q b 3; Rs b s 10m; I1 s g 5m; Rg g 0 1; Rh g h 1; Rleak h 0 1k";
test.each([
  ["Rs b s", "Rs q s", [/load behind s moved from b to q/]],
  ["Rs b s 10m", "Vs a s 0", [/load behind s moved from b to a/]],
  ["Rs b s 10m", "Rs b mid 5m; Rt mid s 5m", []],
  ["h 0 1k", "h 0 1m", [/new pad feeds h/]],
  ["R3", "Rk a2 0 1k; Rj g a2 1; R3", []],
  ["R3", "L2 p r 1n; Rr r b 1m; R3", [/through 2 inductors, up from 1/]],
  ["R3", "V2 io0 0 2; Ri io0 io 1; Ix io b 4m; R3", [/DC load at b fell from 0 A to -4 mA/]],
])("%s becoming %s lists %s", async (from, to, expected) => {
  const before = { cards: BOTH, check: { ...DC, analysis: "static" } };
  expect(await messages(before, edited(BOTH, [from, to]))).toEqual(expected.map((text) => expect.stringMatching(text)));
});

test("a load written as a resistor is listed when it draws less", async () => {
  const cards = `${RAIL}; Rload n2 0 1k`;
  const expected = ["The resistive load at n2 fell from 1 mA to 500 µA."];
  expect(await messages({ cards, check: DC }, edited(cards, ["1k", "2k"]))).toEqual(expected);
});

test("nodes are paired by their positions, in a deck whose names and order are all new", async () => {
  const cards = "V1 p 0 1; R0 p a_m1_0_0 1; R1 a_m1_0_0 a_m1_200_0 1; R2 a_m1_200_0 a_m1_400_0 1; I1 a_m1_400_0 0 10m";
  const again = (x) => ({
    cards: `V1 p 0 1; Ra b_m1_200_0 b_m1_400_0 2; Rb b_m1_0_0 b_m1_200_0 2; Rc p b_m1_0_0 2; Ia b_m1_${x}_0 0 10m`,
  });
  const before = { cards, check: DC, coordinates: { pattern: "*_{layer}_{x}_{y}" } };
  expect(await messages(before, again(400))).toEqual([]);
  expect(await messages(before, again(200))).toContain("The peak load at b_m1_400_0 fell from 10 mA to 0 A.");
});

test("a wire that cannot be paired is listed when its new name has a laxer limit", async () => {
  const limits = {
    current: [
      { match: "*", max: "50mA" },
      { match: "Rlax*", max: "90mA" },
    ],
  };
  const before = { cards: `${RAIL}; Rlax1 n2 z 1; R4 n2 x 1; R5 x y 1`, check: { analysis: "static", limits } };
  const after = { cards: `${RAIL}; Rlax1 n2 z 1; Rlax2 u v 2; R6 n2 u 2` };
  expect(await messages(before, after)).toEqual([
    "Among renamed subjects, the current limit rose from 50 mA to 90 mA.",
  ]);
});

test("a netlist's value that a rule replaces counts for nothing", async () => {
  const before = { cards: RAIL, check: DC, currents: { sources: [{ match: "*", peak: "10mA" }] } };
  expect(await messages(before, edited(RAIL, ["10m", "1m"]))).toEqual([]);
});

test.each([
  [{ groups: [{ name: "a", match: "I1*", max: "2mA" }] }, 'Group "a" now also limits a load at n2.'],
  [{ sources: [{ match: "I1*", peak: "2mA" }] }, "The peak load at n2 fell from 10 mA to 2 mA."],
  [{ sources: [{ match: "I1*", duty: "10%" }] }, "The mean load at n2 fell from 10 mA to 1 mA."],
])("a load that is renamed into %j is listed", async (currents, message) => {
  expect(await messages({ cards: RAIL, check: DC, currents }, edited(RAIL, ["I2", "I1b"]))).toEqual([message]);
});

test("a node that is renamed out of a pattern is listed", async () => {
  const before = { cards: RAIL, check: { ...DC, nodes: "n*" } };
  expect(await messages(before, edited(RAIL, ["n2", "far"]))).toEqual(["The drop limit no longer applies to n2."]);
});

test("a node that is renamed into a waiver is listed", async () => {
  const before = { cards: RAIL, check: { ...DC, waivers: [{ nodes: "n1*", ceiling: "500mV", reason: "Known." }] } };
  expect((await compare(before, edited(RAIL, ["n2", "n1b"]))).loosened).toMatchObject([{ kind: "waiver" }]);
});

test("a load that is split between its two ends is listed under a limit on collapse", async () => {
  const cards = "V1 p 0 1; R1 p a 3; Vg g 0 0; R2 g b 3; I1 a b 10m";
  const before = { cards, check: { ...DC, limits: { collapse: "50mV" } } };
  const split = `${cards.replace("I1 a b 10m", "I1 a 0 10m; I2 0 b 10m")}; R3 p c 1; R4 g d 1; I3 c d 1m`;
  expect(await messages(before, { cards: split })).toContainEqual(expect.stringMatching(/No load runs from a to b/));
});

test("a slower load is listed though its node and its wire are renamed", async () => {
  const cards = "V1 p 0 1; R1 p n 9; I1 n 0 PWL(0 0 10p 10m); .tran 10p 100p";
  const changes = edited(cards, ["R1", "R7"], [" n ", " m "], ["10p 10m", "90p 10m"]);
  expect(await messages({ cards, check: { ...DC, analysis: "transient" } }, changes)).toEqual([
    "The load at m has another waveform, which may make less noise.",
  ]);
});

describe("with a ground net", () => {
  const cards = "V1 p 0 1; R1 p a 9; Vg g 0 0; R2 g b 3; I1 a b PWL(0 0 10p 10m 20p 0); .tran 10p 100p";
  const before = { cards, check: { analysis: "transient", limits: { drop: "5%", bounce: "5%" } } };
  test.each([
    ["I1 a b", "I2 0 b PWL(0 0 50p 10m 99p 0); I1 a 0", /load at b has another waveform/],
    ["R1 p a 9", "R1 p m 1; R3 m a 8; Vn m g 1", /A new pad feeds m/],
  ])("%s becoming %s is listed", async (from, to, expected) => {
    expect(await messages(before, edited(cards, [from, to]))).toEqual([expect.stringMatching(expected)]);
  });
});

test("a load that joins a group is listed though the group is renamed", async () => {
  const currents = (name) => ({ groups: [{ name, match: "I1*", max: "2mA" }] });
  const changes = { ...edited(RAIL, ["I2", "I1b"]), currents: currents("b") };
  expect(await messages({ cards: RAIL, check: DC, currents: currents("a") }, changes)).toEqual([
    'Group "b" now also limits a load at n2.',
  ]);
});

describe("in a transient check", () => {
  const cards = `${RAIL.replace("I2 n2 0 10m", "I2 n2 0 PWL(0 0 10p 10m 20p 0)")}; .tran 10p 100p`;
  test.each([
    ["10p 10m 20p", "40p 10m 80p", ["The load at n2 has another waveform, which may make less noise."]],
    ["10p 10m", "10p 5m", ["The peak load at n2 fell from 10 mA to 5 mA."]],
    ["10p 10m", "10p 15m", []],
    ["PWL(0 0 10p 10m 20p 0)", "PULSE(0 10m 0 10p 10p 1e-30 1)", []],
    [
      ".tran",
      "Rf n2 f 1m; If f 0 PWL(0 0 10p -8m 20p 0 1n 0 2n 9m); .tran",
      ["The load at f has another waveform, which may make less noise."],
    ],
    [".tran", ".ic v(n2)=1; .tran", ["The initial conditions changed, which may make less noise."]],
  ])("%s becoming %s lists %j", async (from, to, expected) => {
    expect(await messages({ cards, check: { ...DC, analysis: "transient" } }, edited(cards, [from, to]))).toEqual(
      expected,
    );
  });
});

describe("under rules on resistors", () => {
  const before = {
    cards: WIRES,
    check: current([
      { match: "Rlow*", max: "0.9mA" },
      { match: "Rtop*", max: "5mA" },
    ]),
    ...GEOMETRY,
  };
  test.each([
    [
      [
        ["Rlow", "Rtop2"],
        ["Rtop ", "Rlow "],
      ],
      [/current limit of Rlow rose from 900 µA to 5 mA/],
    ],
    [[["Rlow", "Rlow7"]], []],
  ])("%j lists %j", async (pairs, expected) => {
    expect(await messages(before, edited(WIRES, ...pairs))).toEqual(
      expected.map((text) => expect.stringMatching(text)),
    );
  });

  test("other rules that give the same limits are not listed", async () => {
    const check = current([
      { match: "Rtop", max: "5mA" },
      { match: "Rlow", max: "900uA" },
    ]);
    expect(await messages(before, { check })).toEqual([]);
  });
});

describe("the default tolerance", () => {
  const small = (ohms) => ({ cards: `V1 p 0 1; R1 p a ${ohms}; I1 a 0 1m`, check: { ...DC, limits: { drop: "1mV" } } });
  test.each([
    [2.31, {}, { worse: 1 }],
    [1.57, {}, { unchanged: 1 }],
    [2.31, { tolerance: "1mV" }, { worse: 1 }],
  ])("scales with the limit: 1.56 mV becoming %f mV under %j is %j", async (ohms, check, counts) => {
    const found = await compare(small(1.56), { cards: small(ohms).cards, check });
    expect(found.counts).toEqual(counts);
    expect(found.loosened).toHaveLength(check.tolerance ? 1 : 0);
  });

  test("gives way to one that both sides state", async () => {
    const before = { ...small(1.56), check: { ...small(1).check, tolerance: "1mV" } };
    expect((await compare(before, { cards: small(2.31).cards })).counts).toEqual({ unchanged: 1 });
  });
});
