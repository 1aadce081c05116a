import { nameAt } from "@gridgate/netlist";
import type { CheckDetail, CheckResult, Witness, WitnessTiming } from "@gridgate/results";
import { isVoltage, METRIC_RULES, METRICS, measured, prefixed } from "@gridgate/results";
import { witnessFile } from "../file-names.ts";
import { type Content, type Markup, markup } from "../markup.ts";
import type { ChartData } from "../page/data.ts";
import { causesOf, modeOf } from "../summary.ts";
import { printable } from "../text.ts";
import { currentsOf, isGroundSide } from "./currents.ts";
import { card, jsonBlock } from "./parts.ts";

const MAX_BUCKETS = 500;

/** What drives the worst node of one metric. */
export function witnessCard(check: CheckResult, detail: CheckDetail, witness: Witness): Markup {
  const { metric, value, sign, unloaded, timing } = witness;
  const node = nameAt(detail.subjects.names, witness.subject);
  const entry = check.worst.find((worst) => worst.metric === metric && worst.node === node) ?? {};
  const [drivers, mode] = [causesOf(entry), modeOf(entry, printable, Infinity)];
  const { unit } = METRIC_RULES[metric];
  const shown = (value: number): string => (unit === "V" ? prefixed(value, unit) : measured(value, unit, 4));
  const voltage = metric === "collapse" ? "Voltage across the load" : "Voltage at the node";
  const leading = drivers.filter(({ kind }) => kind === "group").map(({ name }) => name);
  const { time, series, thinned } = currentsOf(witness, detail.groups, leading);
  const caption = `Current ${isGroundSide(witness) ? "returned" : "drawn"}${thinned ? `, sampled every ${prefixed(time[1], "s")}` : ""}`;
  const panels = [
    timing &&
      timing.noise.length > 0 &&
      chart(
        isVoltage(metric) ? voltage : `The ${metric} at ${printable(node, 80)}`,
        valueChart(detail, witness, timing),
      ),
    timing
      ? [
          chart(caption, { unit: "A", time, series: series.slice(0, 1) }),
          series.length > 1 && chart(`${caption}, by group`, { unit: "A", time, series: series.slice(1) }),
        ]
      : bars(
          caption,
          (amperes) => prefixed(amperes, "A"),
          series.map(({ name, values }) => [name, values[0]]),
        ),
    bars(
      `Causes of the ${metric}`,
      shown,
      drivers.map(({ kind, name, volts }) => [kind === "load" ? `load ${name}` : name, volts]),
    ),
  ];
  const mean = timing && timing.measure !== "end" && timing.measure !== "peak" ? `${timing.measure} ` : "";
  const [before, after] = [unloaded, unloaded + sign * value].map((level) => prefixed(level, "V", 5));
  const body = markup`<p>These currents cause ${shown(value)} of ${mean}${metric} at <code>${printable(node, 200)}</code>${isVoltage(metric) && `, from ${before} to ${after}`}${mode && ` (${mode})`}. To replay them: <code>ngspice -b ${witnessFile(detail, metric)}</code></p>
<div class="panels">${panels}</div>`;
  return card(markup`Witness <small>${metric}</small>`, body, "witness");
}

function valueChart(
  { table }: CheckDetail,
  witness: Witness,
  { noise, step, stop, measure }: WitnessTiming,
): ChartData {
  const { subject: node, metric, unloaded } = witness;
  const sign = isVoltage(metric) ? witness.sign : 1;
  const steps = extremes(noise);
  const voltage = {
    name: isVoltage(metric) ? "voltage" : metric,
    values: steps.map((at) => unloaded + sign * noise[at]),
  };
  let row = table.node.indexOf(node);
  while (row >= 0 && METRICS[table.metric[row]] !== metric) row = table.node.indexOf(node, row + 1);
  const values = steps.map(() => unloaded + sign * table.limit[row]);
  const limit = {
    name: measure === "end" || measure === "peak" ? "limit" : `limit on the ${measure}`,
    values,
    isLimit: true,
  };
  return {
    unit: METRIC_RULES[metric].unit,
    time: steps.map((at) => Math.min(stop, at * step)),
    series: row < 0 ? [voltage] : [voltage, limit],
  };
}

/** Both ends, and where each stretch is lowest and highest, so that thinning loses no peak. */
function extremes(values: Float64Array): number[] {
  const size = Math.ceil(values.length / MAX_BUCKETS);
  const kept = new Set([0, values.length - 1]);
  for (let start = 0; start < values.length; start += size) {
    let [low, high] = [start, start];
    for (let at = start; at < Math.min(values.length, start + size); at++) {
      if (values[at] < values[low]) low = at;
      if (values[at] > values[high]) high = at;
    }
    kept.add(low).add(high);
  }
  return [...kept].sort((a, b) => a - b);
}

function chart(caption: string, { unit, time, series }: ChartData): Markup {
  const rounded = (values: readonly number[]): number[] => values.map((value) => Number(value.toPrecision(8)));
  const data: ChartData = {
    unit,
    time: rounded(time),
    series: series.map((one) => ({ ...one, name: printable(one.name, 80), values: rounded(one.values) })),
  };
  return markup`<figure class="chart"><figcaption>${caption}</figcaption>${jsonBlock(data)}</figure>`;
}

function bars(
  caption: string,
  shown: (value: number) => string,
  entries: readonly [name: string, value: number][],
): Content {
  const most = Math.max(...entries.map(([, value]) => value)) || 1;
  const rows = entries.map(
    ([name, value]) => markup`<tr><th scope="row">${printable(name, 80)}</th><td class="number">${shown(value)}</td>
<td><svg aria-hidden="true"><rect width="${Math.max(0, (100 * value) / most).toFixed(1)}%" height="100%"/></svg></td></tr>`,
  );
  return (
    rows.length > 0 && markup`<figure><figcaption>${caption}</figcaption><table class="bars">${rows}</table></figure>`
  );
}
