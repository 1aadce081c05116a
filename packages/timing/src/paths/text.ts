import { type Location, quoted } from "@gridgate/netlist";
import { FALL, RISE } from "../liberty/cell.ts";
import type { Units } from "../liberty/table.ts";
import { decimal, LIMITS, refuse, type Source } from "../source.ts";
import { type Point, REPORT_COMMAND, type ReportedPath, splitPin } from "./path.ts";

/** Each heading and the column at which it ends. Numbers are aligned to the right, under their heading. */
type Columns = readonly { readonly name: string; readonly end: number }[];

interface Row {
  readonly numbers: ReadonlyMap<string, string>;
  readonly edge?: number;
  readonly words: readonly string[];
}

const PORTS = ["(in)", "(out)", "(inout)"];

/** The setup paths of OpenSTA's `report_checks`, whose numbers are in the units of the first library that it read. */
export function readTextReport({ text, file }: Source, units: Units): ReportedPath[] {
  const lines = text.split("\n");
  const starts = [...lines.keys()].filter((index) => lines[index].trimStart().startsWith("Startpoint:"));
  const slacks = [...lines.keys()].filter((index) => /\sslack \(/.test(lines[index]));
  const orphan = slacks.find((index, rank) => index < (starts[rank] ?? Infinity));
  if (orphan !== undefined) {
    refuse({ file, line: orphan + 1 }, "bad-report", "This slack's path has no Startpoint.", REPORT_COMMAND);
  }
  return starts.flatMap((start, index) => {
    const own = lines.slice(start, starts[index + 1]);
    return own.some((line) => line.trim() === "Path Type: min")
      ? []
      : [readPath(own, { file, line: start + 1 }, units)];
  });
}

function readPath(lines: readonly string[], start: Location, units: Units): ReportedPath {
  const heading = lines.findIndex((line) => /\bTime\s+Description\b/.test(line));
  if (heading < 0) refuse(start, "bad-report", "The path has no table of pins.", REPORT_COMMAND);
  const columns = [...lines[heading].matchAll(/\S+/g)].map(({ 0: name, index }) => ({
    name,
    end: index + name.length,
  }));
  if (columns.length > LIMITS.reportColumns) {
    const place = { file: start.file, line: start.line + heading };
    refuse(place, "bad-report", `The table has over ${LIMITS.reportColumns} columns.`, REPORT_COMMAND);
  }
  const launch: Point[] = [];
  const capture: Point[] = [];
  const edges: number[] = [];
  let points = launch;
  let hidesClock = false;
  for (let index = heading + 1; index < lines.length; index++) {
    const place = { file: start.file, line: start.line + index };
    const { numbers, edge, words } = readRow(lines[index], columns, place);
    const value = (name: string, unit: number): number | undefined =>
      numbers.has(name) ? unit * decimal(numbers.get(name) as string) : undefined;
    const time = value("Time", units.seconds);
    const description = words.join(" ");
    const [name, kind = ""] = words;
    if (description === "data arrival time") points = capture;
    else if (kind === "(net)") {
      const last = points.at(-1);
      if (last) last.load ??= value("Cap", units.farads);
    } else if (name === "slack" && time !== undefined && launch.length > 0 && points === capture) {
      // A slack that was rounded to zero keeps its sign.
      const digits = numbers.get("Time")?.split(".")[1]?.length ?? 0;
      const slack = time === 0 && kind === "(VIOLATED)" ? -0.5 * 10 ** -digits * units.seconds : time;
      const cycle = edges.length === 2 ? edges[1] - edges[0] : undefined;
      return { launch, capture, slack, cycle, hidesClock, ...start };
    } else if (name === "clock" && description.endsWith(" edge)") && time !== undefined) edges.push(time);
    else if (description === "clock network delay (propagated)") hidesClock ||= value("Delay", 1) !== 0;
    else if (kind.startsWith("(") && name !== "slack") {
      if (edge === undefined || time === undefined || !kind.endsWith(")")) {
        refuse(place, "bad-report", `Pin ${quoted(name)} lacks its time, edge or cell.`, REPORT_COMMAND);
      }
      const named = PORTS.includes(kind) ? { instance: "", pin: name } : splitPin(name);
      const measured = { slew: value("Slew", units.seconds), load: value("Cap", units.farads) };
      points.push({ ...named, cell: kind.slice(1, -1), edge, time, ...measured, ...place });
    }
  }
  const hint =
    "If the report was cut short, write it again. If the path is unconstrained, constrain it or leave it out.";
  return refuse(start, "bad-report", "The path ends without pins or a slack.", hint);
}

function readRow(line: string, columns: Columns, place: Location): Row {
  const tokens = [...line.matchAll(/\S+/g)];
  const firstWord = tokens.findIndex(([token]) => Number.isNaN(decimal(token)));
  const count = firstWord < 0 ? tokens.length : firstWord;
  const words = tokens.slice(count).map(([token]) => token);
  const edge = words[0] === "^" ? RISE : words[0] === "v" ? FALL : undefined;
  if (/^[-+]?[\d.]*,\d/.test(words[0] ?? "") || (edge === undefined && /^[v^]$/.test(words[1] ?? ""))) {
    refuse(place, "bad-report", `${quoted(words[0])} is not a number.`, REPORT_COMMAND);
  }
  // A number that overflows its column pushes the rest to the right, so a net's row alone does not end in the time.
  const numbers = new Map<string, string>();
  let column = columns.findIndex(({ name }) => name === "Time");
  const isNet = words[1] === "(net)";
  for (let rank = count - 1, shift = 0; rank >= 0; rank--, column--) {
    const end = tokens[rank].index + tokens[rank][0].length;
    if (column < 0) refuse(place, "bad-report", "The row has more numbers than columns.", REPORT_COMMAND);
    if (rank === count - 1 && !isNet) shift = end - columns[column].end;
    const distance = (at: number): number => Math.abs(columns[at].end + shift - end);
    while (column > rank && distance(column - 1) < distance(column)) column--;
    numbers.set(columns[column].name, tokens[rank][0]);
  }
  return { numbers, edge, words: edge === undefined ? words : words.slice(1) };
}
