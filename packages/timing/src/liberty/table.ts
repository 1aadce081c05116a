import { quoted } from "@gridgate/netlist";
import { LIMITS, refuse } from "../source.ts";
import { child, numbersIn, type Statement, textOf } from "./syntax.ts";

/**
 * Seconds over a grid of `x`, the input's ramp, and `y`, the load or a setup check's clock ramp. A ramp is a slew
 * scaled to the full swing, so libraries with other thresholds agree on it.
 */
export interface Table {
  readonly x: Float64Array;
  readonly y: Float64Array;
  readonly values: Float64Array;
}

/** What a library's numbers are multiplied by. */
export interface Units {
  readonly seconds: number;
  readonly farads: number;
  /** From a slew in seconds to a ramp. */
  readonly ramp: number;
}

/** Bilinear between the points, and continued in a straight line past them. */
export function lookUp({ x, y, values }: Table, atX: number, atY: number): number {
  const row = segment(x, atX);
  const column = segment(y, atY);
  const down = x.length > 1 ? y.length : 0;
  const right = y.length > 1 ? 1 : 0;
  const s = down ? (atX - x[row]) / (x[row + 1] - x[row]) : 0;
  const t = right ? (atY - y[column]) / (y[column + 1] - y[column]) : 0;
  const first = row * y.length + column;
  const near = values[first] + t * (values[first + right] - values[first]);
  const far = values[first + down] + t * (values[first + down + right] - values[first + down]);
  return near + s * (far - near);
}

/** The first point of the segment that holds `value`, or of the nearest one. */
export function segment(points: Float64Array, value: number): number {
  let index = 0;
  while (index < points.length - 2 && value > points[index + 1]) index++;
  return index;
}

const AXES = new Map([
  ["input_net_transition", "x"],
  ["constrained_pin_transition", "x"],
  ["total_output_net_capacitance", "y"],
  ["related_pin_transition", "y"],
]);
const REWRITE = "Write the library again from its characterisation.";

export function readTable(group: Statement, templates: ReadonlyMap<string, Statement>, units: Units): Table {
  const [name = "scalar"] = group.values;
  const template = templates.get(name);
  if (!template && name !== "scalar") refuse(group, "bad-liberty", `There is no template ${quoted(name)}.`, REWRITE);
  const axes = new Map<string, Float64Array>();
  for (const number of [1, 2, 3]) {
    const variable = template && textOf(template, `variable_${number}`);
    if (!template || variable === undefined) break;
    const axis = AXES.get(variable);
    if (!axis || axes.has(axis)) {
      const hint = "Tables may depend on the input's slew and the output's load. Use a library of that form.";
      refuse(group, "unsupported-cell", `${group.name} depends on ${quoted(variable)}.`, hint);
    }
    const index = child(group, `index_${number}`) ?? child(template, `index_${number}`);
    const scale = variable.endsWith("capacitance") ? units.farads : units.seconds * units.ramp;
    const points = Float64Array.from(index ? numbersIn(index) : [], (point) => point * scale);
    if (points.length === 0 || points.some((point, at) => at > 0 && point <= points[at - 1])) {
      refuse(index ?? group, "bad-liberty", `index_${number} must be a rising list of numbers.`, REWRITE);
    }
    axes.set(axis, points);
  }
  const [x, y] = ["x", "y"].map((axis) => axes.get(axis) ?? new Float64Array(1));
  const attribute = child(group, "values");
  const numbers = attribute ? numbersIn(attribute) : [];
  if (numbers.length !== x.length * y.length || numbers.length > LIMITS.tablePoints) {
    const wanted = `its indices call for ${x.length * y.length}, and the limit is ${LIMITS.tablePoints}`;
    refuse(attribute ?? group, "bad-liberty", `${group.name} has ${numbers.length} values; ${wanted}.`, REWRITE);
  }
  const scale = units.seconds * (group.name.endsWith("transition") ? units.ramp : 1);
  const isTransposed = [...axes.keys()][0] === "y";
  const values = Float64Array.from(
    numbers,
    (_, at) => scale * numbers[isTransposed ? (at % y.length) * x.length + Math.floor(at / y.length) : at],
  );
  if (values.some((seconds) => !(Math.abs(seconds) < 1))) {
    refuse(attribute ?? group, "bad-liberty", `${group.name} holds a time of over a second.`, "Check time_unit.");
  }
  return { x, y, values };
}
