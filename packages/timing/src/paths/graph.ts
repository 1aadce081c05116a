import { stripVTControlCharacters } from "node:util";
import type { Diagnostic } from "@gridgate/netlist";
import { type Graph, type NewVertex, NO_SITE, type Placer, packGraph, type Site } from "../graph.ts";
import { RISE } from "../liberty/cell.ts";
import type { Corners } from "../liberty/corners.ts";
import { countLines, LIMITS, nanoseconds, refuse, type Source } from "../source.ts";
import { readJsonReport } from "./json.ts";
import { type Point, REPORT_COMMAND, type ReportedPath } from "./path.ts";
import { fitStage, type Stage, stagesOf, valueWith } from "./stages.ts";
import { readTextReport } from "./text.ts";

/** The period, and whether the rails hold still for all of it, so that a clock cell delays both edges alike. */
export interface Cycle {
  readonly period: number;
  readonly isSteady: boolean;
}

/** A vertex and its ramp at the unloaded voltage. */
interface Signal {
  readonly vertex: number;
  readonly ramp: number;
}

/** How far the tables may be from a report's delays before it seems to be of another corner. */
const LARGEST_MISFIT = 0.15;

/** A report in either form. It may be a captured log, with colours and with OpenSTA's banner before it. */
export function readReport({ text: captured, file }: Source, corners: Corners): ReportedPath[] {
  const text = stripVTControlCharacters(captured);
  const brace = text.search(/^[ \t]*\{/m);
  const paths =
    brace < 0 || text.includes("Startpoint:")
      ? readTextReport({ text, file }, corners.first.units)
      : readJsonReport({ text: "\n".repeat(countLines(text, 0, brace)) + text.slice(brace), file });
  const top = { file, line: 1 };
  if (paths.length === 0) refuse(top, "no-paths", "The report has no setup path.", REPORT_COMMAND);
  if (paths.reduce((pins, { launch, capture }) => pins + launch.length + capture.length, 0) > LIMITS.reportPins) {
    refuse(top, "design-too-large", `The report has over ${LIMITS.reportPins} pins.`, "Report fewer paths.");
  }
  return paths;
}

/**
 * Turns each path into a chain of arcs whose delay is `period - slack` at the unloaded voltage, and changes with the
 * voltage as its cells' tables do. The capturing clock's cells come first, with negative delays.
 */
export function graphOfReport(paths: readonly ReportedPath[], corners: Corners, cycle: Cycle, placer: Placer): Graph {
  requirePeriod(paths, cycle.period);
  const chains = new Chains(corners, placer);
  for (const path of paths) chains.add(path, cycle);
  if (chains.vertices.length === 0) {
    refuse(paths[0], "no-paths", "No reported path goes through a cell.", "Report more paths.");
  }
  const { file, line } = paths[0];
  const listed = `Only the report's setup paths, ${paths.length} in all, are covered. Nothing is proved of any other.`;
  const advice = "Report every path with less slack than the grid could take away.";
  const diagnostics: Diagnostic[] = [
    { severity: "note", code: "listed-paths-only", message: listed, hint: advice, file, line },
  ];
  const hidden = paths.find((path) => path.hidesClock);
  if (hidden) {
    const message = "The report does not list the clock tree's cells, so what the grid does to them cannot be told.";
    refuse(hidden, "clock-not-expanded", message, REPORT_COMMAND);
  }
  const { reported, tabulated } = chains;
  if (Math.abs(tabulated - reported) > LARGEST_MISFIT * reported) {
    const message = `At the grid's voltage the libraries give ${Math.round((100 * tabulated) / reported)}% of the report's cell delays.`;
    const hint = "Make the report at the grid's unloaded voltage, and list first the library that OpenSTA read first.";
    diagnostics.push({ severity: "warning", code: "report-corner", message, hint, file, line });
  }
  return packGraph(corners.volts, chains.sites, chains.vertices, diagnostics);
}

/** The slack is the report's own, so a limit other than its period would not be what was checked. */
function requirePeriod(paths: readonly ReportedPath[], period: number): void {
  const cycles = paths.flatMap(({ cycle }) => cycle ?? []);
  if (cycles.length === 0 || cycles.some((cycle) => cycle >= 0.8 * period && cycle <= 1.005 * period)) return;
  const message = `The report's clock has a period of about ${nanoseconds(cycles[0], 4)}, but the limit is ${nanoseconds(period, 4)}.`;
  const hint = "Set the limit to the report's period. A text report is read in the first library's time unit.";
  refuse(paths[0], "wrong-period", message, hint);
}

class Chains {
  readonly sites: Site[] = [];
  readonly vertices: NewVertex[] = [];
  /** The summed delays of the stages whose load is known. */
  reported = 0;
  tabulated = 0;
  private readonly siteIndex = new Map<string, number>();
  /** The present chain's nominal length so far. */
  private length = 0;

  constructor(
    private readonly corners: Corners,
    private readonly placer: Placer,
  ) {}

  add(path: ReportedPath, { period, isSteady }: Cycle): void {
    const { launch, capture, slack } = path;
    const [launching, capturing] = [launch, capture].map((points) => stagesOf(points, this.corners));
    const end = launch.at(-1) as Point;
    if (launching.length === 0 && end.instance === "") {
      if (slack >= 0) return;
      const message = "The path misses its timing with no cell on it, so it has no place on the grid and cannot pass.";
      refuse(path, "bad-report", message, "Correct its constraints, or leave it out of the report.");
    }
    const isShared = ({ output }: Stage, index: number): boolean => {
      const other = launching[index]?.output;
      return other?.instance === output.instance && other.pin === output.pin && other.edge === output.edge;
    };
    const apart = capturing.findIndex((stage, index) => !isShared(stage, index));
    const shared = !isSteady || launch[0].edge !== capture[0]?.edge ? 0 : apart < 0 ? capturing.length : apart;

    this.length = 0;
    const ramp = this.rampAt(launch[0]) ?? 0;
    const { instance, pin, edge = RISE, time } = launch[0];
    const name = instance ? `${instance}/${pin}` : pin;
    const vertex = this.vertices.push({ site: NO_SITE, pin: name, edge, startRamp: ramp, time, arcs: [] }) - 1;
    const fork = this.extend({ vertex, ramp }, launching.slice(0, shared), 0);
    const clock = this.extend(fork, capturing.slice(shared), -1);
    const data = this.extend(fork, launching.slice(shared), 1);
    this.finish(data, end, this.rampAt(capture.at(-1)) ?? (capturing.length > 0 ? clock.ramp : 0), period - slack);
  }

  private extend(start: Signal, stages: readonly Stage[], gain: number): Signal {
    let signal = start;
    for (const stage of stages) {
      const { output, before } = stage;
      const site = this.siteOf(output);
      const fit = fitStage(stage, signal.ramp, this.sites[site].swing, this.corners);
      const seconds = output.time - before.time;
      const ramp = this.rampAt(output) ?? fit.ramp;
      if (output.load !== undefined) {
        this.reported += seconds;
        this.tabulated += fit.delay;
      }
      this.length += gain * seconds;
      const links = { from: this.vertices.length - 1, driver: signal.vertex, tables: fit.arc };
      this.vertices.push({
        site,
        pin: `${output.instance}/${output.pin}`,
        edge: fit.arc.toEdge,
        load: Array.from(this.corners.volts, () => fit.load),
        time: output.time,
        arcs: [{ ...links, gain, offset: gain * (seconds - fit.delay), rampOffset: ramp - fit.ramp }],
      });
      signal = { vertex: this.vertices.length - 1, ramp: Math.max(0, ramp) };
    }
    return signal;
  }

  /** The setup check, and with it all that the grid does not change: wires, external delays and uncertainty. */
  private finish(data: Signal, end: Point, clockRamp: number, total: number): void {
    const driver = this.vertices[data.vertex];
    const site = end.instance ? this.siteOf(end) : driver.site;
    const edge = end.edge ?? driver.edge;
    const arcs = end.instance ? this.corners.cell(end.cell, end).arcs : [];
    const tables = arcs.find(({ kind, from, fromEdge }) => kind === "setup" && from === end.pin && fromEdge === edge);
    const setup = valueWith(this.corners, tables?.delay ?? [], data.ramp, clockRamp, this.sites[site].swing);
    this.vertices.push({
      site,
      pin: end.instance ? `${end.instance}/${end.pin}` : end.pin,
      edge,
      load: Array.from(this.corners.volts, () => clockRamp),
      time: end.time,
      isEnd: true,
      arcs: [{ from: this.vertices.length - 1, driver: data.vertex, tables, offset: total - this.length - setup }],
    });
  }

  private rampAt(point: Point | undefined): number | undefined {
    return point?.slew === undefined ? undefined : Math.max(0, point.slew) * this.corners.first.units.ramp;
  }

  private siteOf({ instance: name, cell, file, line }: Point): number {
    if (!this.siteIndex.has(name)) {
      this.siteIndex.set(name, this.sites.push({ name, cell, file, line, ...this.placer(name, { file, line }) }) - 1);
    }
    return this.siteIndex.get(name) as number;
  }
}
