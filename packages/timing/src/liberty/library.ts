import { type Location, quoted } from "@gridgate/netlist";
import { decimal, refuse, type Source } from "../source.ts";
import { child, children, numberOf, numbersIn, parseLiberty, type Statement, textOf } from "./syntax.ts";
import type { Units } from "./table.ts";

/** One Liberty file. Its cells are read when a design uses them. */
export interface Library extends Location {
  readonly volts: number;
  /** What must agree between libraries for their difference to be due to the voltage alone. */
  readonly conditions: Readonly<Record<string, number | undefined>>;
  readonly units: Units;
  readonly group: Statement;
  readonly cells: ReadonlyMap<string, Statement>;
  readonly templates: ReadonlyMap<string, Statement>;
}

const PREFIXES: Record<string, number> = { "": 1, k: 1e3, m: 1e-3, u: 1e-6, n: 1e-9, p: 1e-12, f: 1e-15 };

export function readLibrary(source: Source): Library {
  const group = parseLiberty(source);
  const model = child(group, "delay_model");
  if (model && model.values[0] !== "table_lookup") {
    refuse(model, "bad-liberty", "The delay model is not table_lookup.", "Use the library's NLDM or CCS form.");
  }
  const named = (kind: string): Map<string, Statement> =>
    new Map(children(group, kind).map((item) => [item.values[0], item]));
  const all = named("operating_conditions");
  const chosen = all.get(textOf(group, "default_operating_conditions") ?? "");
  const only = all.size === 1 ? [...all.values()][0] : undefined;
  const condition = (name: string): number | undefined =>
    (chosen && numberOf(chosen, name)) ?? numberOf(group, `nom_${name}`) ?? (only && numberOf(only, name));
  const volts = (condition("voltage") ?? 0) * unit(group, "voltage_unit", "v", 1);
  if (!(volts > 0)) refuse(group, "bad-liberty", "The library states no voltage.", "Add nom_voltage.");

  const setting = (name: string, usual: number): number => numberOf(group, name) ?? usual;
  const [rise, fall] = ["rise", "fall"].map(
    (edge) => setting(`slew_upper_threshold_pct_${edge}`, 80) - setting(`slew_lower_threshold_pct_${edge}`, 20),
  );
  const ramp = (200 * setting("slew_derate_from_library", 1)) / (rise + fall);
  if (!(rise > 0 && fall > 0 && ramp > 0)) {
    const hint = "Each upper threshold must be above the lower one, and the derating above zero.";
    refuse(group, "bad-liberty", "The slew thresholds leave no swing to measure.", hint);
  }
  const thresholds = ["input", "output"].flatMap((side) =>
    ["rise", "fall"].map((edge) => `${side}_threshold_pct_${edge}`),
  );
  return {
    file: group.file,
    line: group.line,
    volts,
    conditions: {
      process: condition("process"),
      temperature: condition("temperature"),
      "ratio of rising to falling slew thresholds": rise / fall,
      ...Object.fromEntries(thresholds.map((name) => [name, setting(name, 50)])),
    },
    units: { seconds: unit(group, "time_unit", "s", 1e-9), farads: unit(group, "capacitive_load_unit", "f"), ramp },
    group,
    cells: named("cell"),
    templates: named("lu_table_template"),
  };
}

function unit(group: Statement, name: string, symbol: string, usual?: number): number {
  const attribute = child(group, name);
  if (!attribute) return usual ?? refuse(group, "bad-liberty", `The library has no ${name}.`, "Add it.");
  const text = attribute.values.join("");
  const [, digits = "", prefix = "", last] = /^([\d.]+) ?([kmunpf]?)([a-z]|ohm)$/.exec(text.toLowerCase()) ?? [];
  const scale = decimal(digits) * PREFIXES[prefix];
  if (last === symbol && scale > 0) return scale;
  return refuse(attribute, "bad-liberty", `${quoted(text)} is no ${name}.`, 'Units look like "1ns", "1V" and (1, pf).');
}

/** A net's wire by its fanout, from the wire load that the library selects for a design of that area. */
export function wireLoad(
  { group, units }: Library,
  area: number,
): (fanout: number) => { farads: number; ohms: number } {
  const selections = children(group, "wire_load_selection");
  const wanted = textOf(group, "default_wire_load_selection");
  const selection = selections.find(({ values }) => values[0] === wanted);
  const ranges = selection ? children(selection, "wire_load_from_area") : [];
  const range = ranges.find(({ values }) => area < decimal(values[1] ?? "")) ?? ranges.at(-1);
  const name = textOf(group, "default_wire_load") ?? range?.values[2];
  const model = children(group, "wire_load").find(({ values }) => values[0] === name);
  if (!model) return () => ({ farads: 0, ohms: 0 });
  const points = children(model, "fanout_length")
    .map(numbersIn)
    .filter((point) => point.length >= 2)
    .sort((a, b) => a[0] - b[0]);
  const slope = numberOf(model, "slope") ?? 0;
  const farads = (numberOf(model, "capacitance") ?? 0) * units.farads;
  const ohms = (numberOf(model, "resistance") ?? 0) * unit(group, "pulling_resistance_unit", "ohm", 1e3);
  return (fanout) => {
    const above = points.find(([count]) => count > fanout);
    const below = points.findLast(([count]) => count <= fanout);
    const [count, length] = below ?? above ?? [0, 0];
    const rate = above && below ? (above[1] - length) / (above[0] - count) : slope;
    const total = Math.max(0, length + rate * (fanout - count));
    return { farads: farads * total, ohms: ohms * total };
  };
}
