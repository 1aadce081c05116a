import type { Location } from "@gridgate/netlist";
import { FALL, RISE } from "../liberty/cell.ts";
import { countLines, refuse, type Source } from "../source.ts";
import { type Point, type ReportedPath, splitPin } from "./path.ts";

const COMMAND = "Write it with: report_checks -path_delay max -format json";

type Fields = Readonly<Record<string, unknown>>;

const isFields = (value: unknown): value is Fields => typeof value === "object" && value !== null;

/** The setup paths of `report_checks -format json`, which is in SI units. A path is located at its `endpoint`. */
export function readJsonReport({ text, file }: Source): ReportedPath[] {
  const content = parse({ text, file });
  if (!isFields(content) || !Array.isArray(content.checks)) {
    refuse({ file, line: 1 }, "bad-report", 'The report has no list of "checks".', COMMAND);
  }
  let [offset, line] = [0, 1];
  return content.checks.flatMap((check: unknown) => {
    const next = Math.max(offset, text.indexOf('"endpoint"', offset + 1));
    line += countLines(text, offset, next);
    offset = next;
    if (!isFields(check)) return refuse({ file, line }, "bad-report", "A check is not an object.", COMMAND);
    return check.path_type === "min" ? [] : [readCheck(check, { file, line })];
  });
}

function parse({ text, file }: Source): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const position = Number(/position (\d+)/.exec(String(error))?.[1] ?? text.trimEnd().length);
    const place = { file, line: 1 + countLines(text, 0, position) };
    return refuse(place, "bad-report", "The report is not valid JSON, or was cut short.", COMMAND);
  }
}

function readCheck(check: Fields, place: Location): ReportedPath {
  const bad = (key: string): never => refuse(place, "bad-report", `A path has no valid "${key}".`, COMMAND);
  const optional = (fields: Fields, key: string): number | undefined => {
    const value = fields[key];
    if (value === undefined) return undefined;
    return typeof value === "number" && Math.abs(value) < 1 ? value : bad(key);
  };
  const number = (fields: Fields, key: string): number => optional(fields, key) ?? bad(key);
  const points = (key: string): Point[] => {
    const list = check[key] ?? [];
    if (!Array.isArray(list)) return bad(key);
    return list.map((item: unknown) => {
      if (!isFields(item) || typeof item.pin !== "string") return bad("pin");
      const named = item.instance === "" ? { instance: "", pin: item.pin } : splitPin(item.pin);
      const cell = typeof item.cell === "string" ? item.cell : bad("cell");
      const measured = { slew: optional(item, "slew"), load: optional(item, "capacitance") };
      return { ...named, cell, time: number(item, "arrival"), ...measured, ...place };
    });
  };
  const [clock, data, capture] = ["source_clock_path", "source_path", "target_clock_path"].map(points);
  if (data.length === 0) bad("source_path");
  if (clock.length === 0 && data[0].instance !== "") bad("source_clock_path");
  const withEdge = (path: readonly Point[], key: string): Point[] =>
    path.map((point, index) => (index > 0 ? point : { ...point, edge: check[key] === "fall" ? FALL : RISE }));
  const latency = (capture.at(-1)?.time ?? 0) - (capture[0]?.time ?? 0);
  const edge =
    number(check, "required_time") + (optional(check, "margin") ?? 0) - (optional(check, "crpr") ?? 0) - latency;
  const shift = edge - (capture[0]?.time ?? 0);
  return {
    launch: [...withEdge(clock, "source_clock_edge"), ...data],
    capture: withEdge(capture, "target_clock_edge").map((point) => ({ ...point, time: point.time + shift })),
    slack: number(check, "slack"),
    cycle: edge - (clock[0]?.time ?? 0),
    hidesClock: false,
    ...place,
  };
}
