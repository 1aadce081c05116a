import { quoted } from "@gridgate/netlist";
import { LIMITS, refuse } from "../source.ts";
import type { Library } from "./library.ts";
import { child, children, numberOf, type Statement, textOf } from "./syntax.ts";
import { readTable, type Table } from "./table.ts";

export const RISE = 0;
export const FALL = 1;
const EDGE_NAMES = ["rise", "fall"];

/** A timing arc for one edge, with a table for each voltage. A `setup` arc leads from the data pin to the clock. */
export interface Arc {
  readonly kind: "gate" | "launch" | "setup";
  readonly from: string;
  readonly to: string;
  readonly fromEdge: number;
  readonly toEdge: number;
  readonly delay: readonly Table[];
  /** Empty for `setup`. */
  readonly slew: readonly Table[];
  /** Whether every arc of the cell inverts, which is taken to mean a single stage. */
  readonly singleStage: boolean;
}

export interface Pin {
  readonly direction: string;
  /** In farads, by voltage and then by edge. */
  readonly capacitance: readonly (readonly number[])[];
}

export interface Cell {
  readonly name: string;
  readonly area: number;
  readonly pins: ReadonlyMap<string, Pin>;
  readonly rails: ReadonlySet<string>;
  readonly arcs: readonly Arc[];
  /** If a netlist with this cell cannot be timed, the reason, such as "a latch". */
  readonly obstacle?: string;
}

const OBSTACLES = new Map([
  ["latch", "a latch"],
  ["latch_bank", "a latch"],
  ["statetable", "a clock gate or a state table"],
  ["bus", "a cell with bus pins"],
  ["bundle", "a cell with bundled pins"],
]);
const SAME_RELEASE = "Use libraries of one release, characterised at different voltages.";

/** A cell from its group in each library, in order of voltage. */
export function readCell(name: string, libraries: readonly Library[]): Cell {
  const groups = libraries.map((library) => library.cells.get(name) as Statement);
  const pinGroups = groups.map(pinsOf);
  const arcs = libraries.map((library, corner) => arcsOf(pinGroups[corner], library));
  for (const [corner, group] of groups.entries()) {
    if (sameKeys(pinGroups[corner], pinGroups[0]) && sameKeys(arcs[corner], arcs[0])) continue;
    const message = `Cell ${quoted(name)} has other pins or timing arcs here than in ${groups[0].file}.`;
    refuse(group, "library-mismatch", message, SAME_RELEASE);
  }
  const pins = new Map<string, Pin>();
  for (const [pin, group] of pinGroups[0]) {
    const direction = textOf(group, "direction") ?? "input";
    const capacitance = libraries.map((library, corner) => {
      const own = pinGroups[corner].get(pin) as Statement;
      const either = numberOf(own, "capacitance") ?? numberOf(library.group, `default_${direction}_pin_cap`) ?? 0;
      return EDGE_NAMES.map((edge) => library.units.farads * (numberOf(own, `${edge}_capacitance`) ?? either));
    });
    pins.set(pin, { direction, capacitance });
  }
  const singleStage = [...arcs[0].values()].every((arc) => arc.kind === "gate" && arc.fromEdge !== arc.toEdge);
  const isTimedInside = [...arcs[0].values()].some(({ from, to }) =>
    [from, to].some((pin) => pins.get(pin)?.direction === "internal"),
  );
  return {
    name,
    area: numberOf(groups[0], "area") ?? 0,
    pins,
    rails: new Set(children(groups[0], "pg_pin").map(({ values }) => values[0])),
    arcs: [...arcs[0]].map(([key, arc]) => {
      const all = arcs.map((corner) => corner.get(key) as Arc);
      return { ...arc, singleStage, delay: all.flatMap((one) => one.delay), slew: all.flatMap((one) => one.slew) };
    }),
    obstacle:
      groups[0].body.map((item) => OBSTACLES.get(item.name)).find(Boolean) ??
      (isTimedInside ? "a cell with timing arcs on internal pins" : undefined),
  };
}

export function pinsOf(cell: Statement): Map<string, Statement> {
  const groups = [...children(cell, "pin"), ...children(cell, "bus")];
  return new Map(groups.flatMap((pin) => pin.values.map((name) => [name, pin])));
}

function sameKeys(a: ReadonlyMap<string, unknown>, b: ReadonlyMap<string, unknown>): boolean {
  return a.size === b.size && [...a.keys()].every((key) => b.has(key));
}

/** Keyed by what identifies an arc in every library. Hold, pulse width, preset and clear arcs take no part. */
function arcsOf(pins: ReadonlyMap<string, Statement>, { templates, units }: Library): Map<string, Arc> {
  const arcs = new Map<string, Arc>();
  const repeats = new Map<string, number>();
  for (const [pin, group] of pins) {
    for (const timing of children(group, "timing")) {
      const type = textOf(timing, "timing_type") ?? "combinational";
      const kind = kindOf(type);
      if (!kind) continue;
      const related = (textOf(timing, "related_pin") ?? "").split(/\s+/);
      if (related.some((name) => !pins.has(name.replace(/\[.*/, "")) && !pins.has(name))) {
        refuse(timing, "bad-liberty", `A timing group of ${quoted(pin)} has no related_pin in its cell.`, "Name one.");
      }
      const clockEdge = type.includes("rising") ? RISE : FALL;
      let tables = 0;
      for (const [edge, edgeName] of EDGE_NAMES.entries()) {
        const delayGroup = child(timing, kind === "setup" ? `${edgeName}_constraint` : `cell_${edgeName}`);
        const slewGroup = child(timing, `${edgeName}_transition`);
        if (!delayGroup && !slewGroup) continue;
        if (!delayGroup || (!slewGroup && kind !== "setup")) {
          const message = `An arc to ${quoted(pin)} has only one of cell_${edgeName} and ${edgeName}_transition.`;
          refuse(timing, "bad-liberty", message, "Add the other table.");
        }
        tables++;
        const delay = [readTable(delayGroup, templates, units)];
        const slew = slewGroup && kind !== "setup" ? [readTable(slewGroup, templates, units)] : [];
        for (const other of related) {
          for (const otherEdge of kind === "gate" ? causesOf(timing, type, edge) : [clockEdge]) {
            const ends =
              kind === "setup"
                ? { from: pin, fromEdge: edge, to: other, toEdge: otherEdge }
                : { from: other, fromEdge: otherEdge, to: pin, toEdge: edge };
            const key = [type, other, otherEdge, pin, edge, textOf(timing, "when")].join(" ");
            const rank = repeats.get(key) ?? 0;
            repeats.set(key, rank + 1);
            arcs.set(`${rank} ${key}`, { kind, ...ends, delay, slew, singleStage: false });
            if (arcs.size > LIMITS.cellArcs) {
              refuse(timing, "bad-liberty", `The cell has over ${LIMITS.cellArcs} timing arcs.`, "Check related_pin.");
            }
          }
        }
      }
      if (tables === 0) refuse(timing, "bad-liberty", `An arc to ${quoted(pin)} has no table.`, "Use an NLDM library.");
    }
  }
  return arcs;
}

function kindOf(type: string): Arc["kind"] | undefined {
  if (/^(combinational|three_state)/.test(type)) return "gate";
  if (/^(rising|falling)_edge$/.test(type)) return "launch";
  return /^(setup|recovery)_/.test(type) ? "setup" : undefined;
}

/** The input edges that can cause an output edge. For a three-state enable, the sense alone gives the edge. */
function causesOf(timing: Statement, type: string, edge: number): number[] {
  const sense = textOf(timing, "timing_sense");
  const same = type.startsWith("three_state") ? RISE : edge;
  if (sense === "positive_unate") return [same];
  return sense === "negative_unate" ? [1 - same] : [RISE, FALL];
}
