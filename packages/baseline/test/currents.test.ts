import { describe, expect, test } from "vitest";
import { current, GEOMETRY, M1, M2, WIRES } from "../../signoff/test/wires.ts";
import { compare } from "./comparing.ts";

test("a node and a resistor of one name are compared apart", async () => {
  const check = { analysis: "static", limits: { drop: "20mV", current: "4mA" } };
  expect((await compare({ cards: "V1 p 0 1; R1 p R1 2; I1 R1 0 5m", check }, {})).counts).toEqual({ unchanged: 1 });
});

describe("a limit on currents", () => {
  const before = { cards: WIRES, check: current([{ match: "Rlow", max: "0.9mA" }]), ...GEOMETRY };

  test.each([
    ["1.005m", { unchanged: 1 }],
    ["1.02m", { worse: 1 }],
    ["0.8m", { excused: 1 }],
  ])("a load of %s is %j", async (load, counts) => {
    const compared = await compare(before, { cards: WIRES.replace(/1m$/, load) });
    expect(compared.counts).toEqual(counts);
    expect(compared.check.comparison.margin).toMatchObject({ metric: "current", before: expect.closeTo(-1e-4, 9) });
  });

  test.each([
    [{ check: current([{ match: "Rlow", max: "2mA" }]) }, ["The current limit rose from 900 µA to 2 mA."]],
    [{ check: current([{ match: "Rtop", max: "0.9mA" }]) }, [expect.stringContaining("rules of the current limit")]],
    [{ check: current([...before.check.limits.current, { match: "Rtop", max: "0.5mA" }]) }, []],
    [{ check: { tolerance: "5%" } }, [expect.stringContaining("from 1% to 5%")]],
    [{ layers: [{ ...M1, thickness: "1um" }, M2] }, [expect.stringContaining('"thickness" of layer M1 rose')]],
    [{ coordinates: { dbu: 100 } }, [expect.stringContaining('"dbu" fell')]],
  ])("%j loosens %j", async (changes, messages) => {
    expect((await compare(before, changes)).loosened.map(({ message }) => message)).toEqual(messages);
  });
});
