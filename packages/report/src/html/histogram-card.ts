import { isVoltage } from "@gridgate/results";
import { ticks } from "d3-array";
import { type Content, type Markup, markup } from "../markup.ts";
import { VERDICTS } from "../page/data.ts";
import { grouped } from "../text.ts";
import { wordsFor } from "../words.ts";
import type { Histogram } from "./histogram.ts";
import { card } from "./parts.ts";

const [WIDTH, HEIGHT] = [640, 132];
const [LEFT, RIGHT, TOP, BOTTOM] = [52, WIDTH - 16, 16, HEIGHT - 20];

export function histogramCard(histograms: readonly Histogram[], isProof: boolean): Content {
  const units = [...new Set(histograms.map(({ metric }) => (isVoltage(metric) ? "mV" : "% of the limit")))].join(
    " or ",
  );
  const title = markup`${isProof ? "Proved" : "Statistical"} margin <small>limit − upper, in ${units}; ${wordsFor(histograms).many} on a log scale</small>`;
  return histograms.length > 0 && card(title, histograms.map(figure), "histograms");
}

function figure(histogram: Histogram): Markup {
  const { metric, counts, unbounded } = histogram;
  const totals = VERDICTS.map(() => 0);
  for (let at = 0; at < counts.length; at++) totals[at % VERDICTS.length] += counts[at];
  const keys = VERDICTS.map(
    (verdict, index) =>
      totals[index] > 0 && markup` <span class="key ${verdict}">${grouped(totals[index])} ${verdict}</span>`,
  );
  const rest =
    unbounded > 0 && markup` <strong>${wordsFor([histogram]).counted(unbounded)} with no bound, not drawn</strong>`;
  return markup`<figure><figcaption><b>${metric}</b>${keys.reverse()}${rest}</figcaption>${counts.length > 0 && plot(histogram)}</figure>`;
}

function plot({ metric, first, step, counts, openEnded }: Histogram): Markup {
  const bins = counts.length / VERDICTS.length;
  const decades = Math.max(1, Math.ceil(Math.log10(Math.max(...counts))));
  const xOf = (edge: number): number => Math.round(10 * (LEFT + ((RIGHT - LEFT) * edge) / bins)) / 10;
  // A single node gets a third of a decade, so that it shows.
  const yOf = (count: number): number =>
    Math.round(BOTTOM - ((BOTTOM - TOP) * (Math.log10(count) + 0.33)) / (decades + 0.33));
  const [factor, unit] = isVoltage(metric) ? [1e3, "mV"] : [100, "%"];
  const valueAt = (edge: number): number => Number((factor * (first + edge) * step).toPrecision(6));

  const bars = Array.from({ length: bins }, (_, bin) => {
    const ofBin = counts.subarray(bin * VERDICTS.length, (bin + 1) * VERDICTS.length);
    const present = [...VERDICTS.keys()].filter((verdict) => ofBin[verdict] > 0);
    const range = bin === 0 && openEnded ? `Below ${valueAt(1)}` : `${valueAt(bin)} to ${valueAt(bin + 1)}`;
    return present.map((verdict, slot) => {
      const [x, y] = [xOf(bin + slot / present.length), yOf(ofBin[verdict])];
      const width = (0.9 * (RIGHT - LEFT)) / bins / present.length;
      // Only numbers and fixed words go in, so there is nothing to escape.
      const label = `${range} ${unit}: ${grouped(ofBin[verdict])} ${VERDICTS[verdict]}`;
      const shape = `x="${x}" y="${y}" width="${width.toFixed(1)}" height="${BOTTOM - y}"`;
      return { source: `<rect class="${VERDICTS[verdict]}" ${shape}><title>${label}</title></rect>` };
    });
  });
  const rules = Array.from({ length: decades + 1 }, (_, decade) => {
    const y = yOf(10 ** decade);
    return markup`<path class="rule" d="M${LEFT} ${y}H${RIGHT}"/><text class="y" x="${LEFT - 6}" y="${y + 4}">${grouped(10 ** decade)}</text>`;
  });
  const labels = ticks(valueAt(0), valueAt(bins), 8).map(
    (tick) => markup`<text x="${xOf(tick / factor / step - first)}" y="${HEIGHT - 5}">${tick}</text>`,
  );
  const zero = xOf(-first);
  const summary = `Histogram of the ${metric} margin, from ${valueAt(0)} to ${valueAt(bins)} ${unit}`;
  return markup`<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${summary}">${rules}${bars}${labels}
<path class="limit" d="M${zero} ${TOP - 4}V${BOTTOM + 4}"/><text x="${zero}" y="${TOP - 7}">limit</text></svg>`;
}
