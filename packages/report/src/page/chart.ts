import { prefixed } from "@gridgate/results";
import uPlot from "uplot";
import type { ChartData } from "./data.ts";
import { jsonIn } from "./dom.ts";

/** Okabe and Ito's colours, with dashes for readers who cannot tell them apart. */
const STROKES = ["#1c2430", "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#8a8f98"];
const DASHES = [[], [], [8, 3], [2, 3], [10, 3, 2, 3]];
const LIMIT = { stroke: "#c2331b", dash: [6, 4] };
const HEIGHT = 200;

export function drawChart(figure: HTMLElement): void {
  const { unit, time, series } = jsonIn<ChartData>(figure);
  const reading = (of: string) => (_: uPlot, value: number | null) => (value === null ? "" : prefixed(value, of, 5));
  const options: uPlot.Options = {
    width: figure.clientWidth,
    height: HEIGHT,
    padding: [10, 24, 0, 0],
    scales: { x: { time: false } },
    axes: [
      { ...axis("s"), size: 30, space: 70 },
      { ...axis(unit), size: 70 },
    ],
    series: [
      { label: "time", value: reading("s") },
      ...series.map(({ name, isLimit }, index) => ({
        label: name,
        value: reading(unit),
        width: 1.5,
        points: { show: false },
        ...(isLimit ? LIMIT : { stroke: STROKES[index % STROKES.length], dash: DASHES[index % DASHES.length] }),
      })),
    ],
  };
  const plot = new uPlot(options, [[...time], ...series.map(({ values }) => [...values])], figure);
  new ResizeObserver(() => plot.setSize({ width: figure.clientWidth, height: HEIGHT })).observe(figure);
  stepByKeys(plot, time.length);
}

function axis(unit: string): uPlot.Axis {
  return {
    stroke: "#566070",
    font: "11px system-ui, sans-serif",
    grid: { stroke: "#e9ecf0", width: 1 },
    ticks: { show: false },
    values: (_, splits) => splits.map((value) => prefixed(value, unit, 5)),
  };
}

function stepByKeys(plot: uPlot, count: number): void {
  const { over } = plot;
  over.tabIndex = 0;
  over.role = "application";
  over.ariaLabel = "Chart. The left and right arrow keys step through time.";
  let index = count - 1;
  over.addEventListener("keydown", (event) => {
    if (event.key !== "ArrowLeft" && event.key !== "ArrowRight") return;
    event.preventDefault();
    index = Math.min(count - 1, Math.max(0, index + (event.key === "ArrowLeft" ? -1 : 1)));
    plot.setCursor({ left: plot.valToPos(plot.data[0][index], "x"), top: 0 });
  });
}
