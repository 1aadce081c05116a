import { aligned, counted, diagnosticsText, printable } from "@gridgate/report";
import type { Diagnostic, NetSurvey, Survey } from "@gridgate/signoff";
import { loadConfig, surveyConfig, surveyNetlists } from "@gridgate/signoff";
import { wantsColor } from "./color.ts";
import { EXIT_CODES } from "./exit-codes.ts";

const MAX_LISTED = 20;
const MAX_ISLANDS = 10;

/** `gridgate inspect`. Resolves to the exit code. */
export async function inspect(netlists: readonly string[], config: string): Promise<number> {
  const surveys = netlists.length > 0 ? [await surveyNetlists(netlists)] : await surveyConfig(loadConfig(config));
  process.stdout.write(surveys.map((survey) => surveyText(survey, wantsColor(process.stdout))).join("\n"));
  if (surveys.some(({ diagnostics }) => diagnostics.some(({ severity }) => severity === "error")))
    return EXIT_CODES.error;
  return surveys.some(({ islands }) => islands.length > 0) ? EXIT_CODES.fail : EXIT_CODES.pass;
}

export function surveyText(survey: Survey, color: boolean): string {
  const faults = diagnosticsText([...islandFaults(survey), ...survey.diagnostics], color).trimEnd();
  const sections = [contentLines(survey), netLines(survey.nets), (faults || "No faults found.").split("\n")];
  const body = sections.filter((lines) => lines.length > 0).map((lines) => lines.map((line) => `  ${line}\n`).join(""));
  return `Grid ${printable(survey.name)}\n${body.join("\n")}`;
}

function contentLines({ inputs, contents, groups }: Survey): string[] {
  if (!contents) return [];
  const { counts, tran, extent, layers } = contents;
  const rows: [string, string | undefined][] = [
    ["Files", listed(inputs.map(({ path }) => path))],
    ["Circuit", listed(Object.entries(counts).flatMap(([noun, count]) => (count > 0 ? [counted(count, noun)] : [])))],
    ["Time", tran && `${scaled(tran.stop, "s")} in steps of ${scaled(tran.step, "s")}`],
    ["Extent", extent && `[${extent.x0}, ${extent.y0}, ${extent.x1}, ${extent.y1}]`],
    ["Layers", listed(layers.toSorted((a, b) => a.localeCompare(b, "en", { numeric: true })))],
    ["Groups", listed(groups.map(({ name, loads }) => `${name} (${counted(loads, "load")})`))],
  ];
  return rows.flatMap(([label, text]) => (text ? [`${label.padEnd(9)}${text}`] : []));
}

function listed(items: readonly string[]): string {
  const more = items.length > MAX_LISTED ? [`and ${items.length - MAX_LISTED} more`] : [];
  return [...items.slice(0, MAX_LISTED).map((item) => printable(item, 200)), ...more].join(", ");
}

function netLines(nets: readonly NetSurvey[]): string[] {
  if (nets.length === 0) return [];
  const cells = (name: string, level: string, members: readonly NetSurvey[]): string[] => {
    const sum = (field: "nodes" | "pads" | "loads" | "dc" | "peak"): number =>
      members.reduce((total, net) => total + net[field], 0);
    const counts = [sum("nodes"), sum("pads"), sum("loads")].map((count) => count.toLocaleString("en-US"));
    return [printable(name), level, ...counts, scaled(sum("dc"), "A"), scaled(sum("peak"), "A")];
  };
  const totals = ["supply", "ground"].flatMap((kind) => {
    const members = nets.filter((net) => net.kind === kind);
    return members.length > 1 || nets.length > MAX_LISTED
      ? [cells(`all ${counted(members.length, `${kind} net`)}`, "", members)]
      : [];
  });
  const rows = [
    ["net", "voltage", "nodes", "pads", "loads", "DC current", "summed peaks"],
    ...nets.slice(0, MAX_LISTED).map((net) => cells(net.name, scaled(net.volts, "V"), [net])),
    ...totals,
  ];
  return aligned(rows, [...rows[0].keys()].slice(1)).map((row) => row.join("  "));
}

/** Such as `12.35 mA`. */
function scaled(value: number, unit: string): string {
  const rounded = Number(value.toPrecision(4));
  const steps = rounded === 0 ? 0 : Math.min(5, Math.max(0, -Math.floor(Math.log10(Math.abs(rounded)) / 3)));
  return `${Number((rounded * 1000 ** steps).toPrecision(4))} ${["", "m", "u", "n", "p", "f"][steps]}${unit}`;
}

function islandFaults({ islands }: Survey): Diagnostic[] {
  return islands.slice(0, MAX_ISLANDS).map(({ node, nodes, loads, ...place }, index) => ({
    severity: "error",
    code: "floating-island",
    message: `${node} is on an island of ${counted(nodes, "node")} and ${counted(loads, "load")}, with no path to a pad.`,
    ...place,
    ...(index === MAX_ISLANDS - 1 && { count: islands.length }),
  }));
}
