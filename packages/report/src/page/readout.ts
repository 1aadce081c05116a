import { inverted, METRIC_RULES, type Metric } from "@gridgate/results";
import { figures } from "../figures.ts";
import { grouped, printable } from "../text.ts";
import { type MapData, type Marks, TIGHT_SHARE, VERDICTS } from "./data.ts";
import { element } from "./dom.ts";
import type { Scene } from "./scene.ts";
import { isTight, type Key } from "./shading.ts";

/** What is known of one mark. */
export function readout({ sheets, changes }: MapData, marks: Marks, mark: number): HTMLElement[] {
  const { metric, net, layer } = sheets[marks.sheet[mark]];
  const [lower, upper, limit] = [marks.lower[mark], marks.upper[mark], marks.limit[mark]];
  const name = new TextDecoder().decode(marks.names.subarray(marks.nameEnd[mark - 1] ?? 0, marks.nameEnd[mark]));
  const verdict = VERDICTS[marks.verdict[mark]];
  const now = figuresOf(metric, lower, upper, limit);
  const kind = isTight(lower, upper, limit) ? "tight bracket" : Number.isFinite(upper) ? "only bounded" : "no bound";
  const lines = [
    `${net} · ${layer}${marks.nodes[mark] > 1 ? ` · worst of ${grouped(marks.nodes[mark])} ${METRIC_RULES[metric].subject}s here` : ""}`,
    lower === Infinity ? "no path to a pad" : `${metric} ${now.noise} (${kind})`,
    `limit ${now.limit}, margin ${now.margin}`,
  ];
  if (changes.length > 0) {
    const [low, high, change] = [marks.lowerBefore[mark], marks.upperBefore[mark], changes[marks.change[mark]]];
    const before = Number.isNaN(low)
      ? "not checked"
      : low === Infinity
        ? "no path to a pad"
        : figuresOf(metric, low, high, limit).noise;
    lines.push(`baseline ${before}${change ? `: ${change}` : ""}`);
  }
  return [
    element("div", "", element("code", "", printable(name)), " ", element("span", `badge ${verdict}`, verdict)),
    ...lines.map((line) => element("div", "", line)),
  ];
}

function figuresOf(metric: Metric, lower: number, upper: number, limit: number): ReturnType<typeof figures> {
  return figures({ metric, ...inverted(METRIC_RULES[metric], { lower, upper, limit }) });
}

export function legend({ shading, hatched }: Scene): HTMLElement[] {
  const items = shading.keys.map(keyItem);
  const percent = `${100 * TIGHT_SHARE}% of the limit`;
  const fill = (kind: string, label: string): HTMLElement => element("span", "", element("i", `swatch ${kind}`), label);
  const fills = [
    hatched.includes(0) && fill("solid", `tight: bracket within ${percent}`),
    hatched.includes(1) && fill("hatched", "only bounded: the true worst may be far from this"),
  ];
  return [element("div", "", ...items), element("div", "", ...fills.filter((item) => item !== false))];
}

function keyItem({ label, colors, ends }: Key): HTMLElement {
  const swatch = element("i", ends ? "swatch ramp" : "swatch");
  const stops = colors.map((color) => `rgb(${color.join(" ")})`);
  swatch.style.background = ends ? `linear-gradient(to right, ${stops.join(", ")})` : stops[stops.length >> 1];
  const name = element("b", "", label);
  return ends ? element("span", "", name, ends[0], swatch, ends[1]) : element("span", "", swatch, name);
}
