import { ticks } from "d3-array";
import type { Box, MapData, Pin } from "./data.ts";
import { MARGIN, type Projection } from "./projection.ts";
import { includes, type Scene } from "./scene.ts";

const INK = "#1c2430";
const MUTED = "#566070";
/** White, as a canvas holds it. */
const PAPER = 0xffffffff;
const HATCH_PITCH = 6;
const SYMBOL_SIZE = 13;
/** In pixels. */
const PIN_SPACING = 60;

export interface Picture {
  readonly data: MapData;
  readonly scene: Scene;
  readonly projection: Projection;
  /** The mark that the readout describes. */
  readonly marked: number | undefined;
}

export function paint(canvas: HTMLCanvasElement, picture: Picture): void {
  const { width, height } = picture.projection;
  const ratio = devicePixelRatio;
  canvas.width = Math.round(width * ratio);
  canvas.height = Math.round(height * ratio);
  const context = canvas.getContext("2d");
  if (!context || canvas.width * canvas.height === 0) return;
  const image = context.createImageData(canvas.width, canvas.height);
  const large = fillTiles(image, ratio, picture);
  context.putImageData(image, 0, 0);
  context.scale(ratio, ratio);
  context.textAlign = "center";
  context.textBaseline = "middle";
  drawSymbols(context, picture, large);
  drawPins(context, picture);
  drawAxes(context, picture);
}

/** Every mark gets a pixel at least, most severe last. Returns the uncovered marks with room for a symbol. */
function fillTiles({ data, width, height }: ImageData, ratio: number, { scene, projection }: Picture): number[] {
  const pixels = new Uint32Array(data.buffer).fill(PAPER);
  const [pitch, thickness] = [Math.round(HATCH_PITCH * ratio), Math.max(1, Math.round(ratio))];
  const box: Box = [0, 0, 0, 0];
  const large: { place: number; centre: number }[] = [];
  for (let place = 0; place < scene.order.length; place++) {
    projection.outline(scene.order[place], box);
    const [left, top] = [Math.round(box[0] * ratio), Math.round(box[1] * ratio)];
    const right = Math.min(width, Math.max(left + 1, Math.round(box[2] * ratio)));
    const bottom = Math.min(height, Math.max(top + 1, Math.round(box[3] * ratio)));
    if (right <= 0 || bottom <= 0 || left >= width || top >= height) continue;
    const color = scene.pixel[place];
    const stripe = scene.hatched[place] ? halfWhite(color) : color;
    for (let y = Math.max(0, top); y < bottom; y++) {
      for (let x = Math.max(0, left); x < right; x++)
        pixels[y * width + x] = (x + y) % pitch < thickness ? stripe : color;
    }
    if (Math.min(box[2] - box[0], box[3] - box[1]) < SYMBOL_SIZE) continue;
    large.push({ place, centre: ((Math.max(0, top) + bottom) >> 1) * width + ((Math.max(0, left) + right) >> 1) });
  }
  const isOnTop = ({ place, centre }: (typeof large)[number]): boolean =>
    pixels[centre] === scene.pixel[place] || pixels[centre] === halfWhite(scene.pixel[place]);
  return large.filter(isOnTop).map(({ place }) => scene.order[place]);
}

function halfWhite(color: number): number {
  return (0xff808080 | ((color >>> 1) & 0x7f7f7f)) >>> 0;
}

function drawSymbols(
  context: CanvasRenderingContext2D,
  { scene, projection, marked }: Picture,
  marks: readonly number[],
): void {
  const box: Box = [0, 0, 0, 0];
  context.font = "bold 12px system-ui, sans-serif";
  for (const mark of marks) {
    const symbol = scene.shading.symbol(mark);
    if (!symbol) continue;
    const [red, green, blue] = scene.shading.color(mark);
    projection.outline(mark, box);
    context.fillStyle = 0.3 * red + 0.6 * green + 0.1 * blue > 150 ? INK : "white";
    context.fillText(symbol, (box[0] + box[2]) / 2, (box[1] + box[3]) / 2);
  }
  if (marked === undefined) return;
  projection.outline(marked, box);
  context.beginPath();
  context.rect(box[0], box[1], box[2] - box[0], box[3] - box[1]);
  strokeWithHalo(context);
}

/** Rings the hot spots, and numbers them as the table does. One that would crowd a worse one is left out. */
function drawPins(context: CanvasRenderingContext2D, { data, scene, projection }: Picture): void {
  const shown = data.pins.filter(({ sheet }) => includes(scene.choice, data.sheets[sheet]));
  // The table's passing nodes are usually neighbours, so only the first is ringed, and only if there is no hot spot.
  const candidates = shown.filter(({ verdict }, index) => verdict !== "pass" || index === 0);
  const pins: Pin[] = [];
  for (const pin of candidates) {
    if (pins.every(({ x, y }) => projection.scale * Math.hypot(x - pin.x, y - pin.y) > PIN_SPACING)) pins.push(pin);
  }
  context.font = "bold 11px system-ui, sans-serif";
  for (const { row, sheet, x, y } of pins) {
    const [atX, atY] = [projection.x(x), projection.y(y)];
    const radius = Math.min(24, Math.max(9, 0.8 * Math.max(...projection.sizes[sheet])));
    context.beginPath();
    context.arc(atX, atY, radius, 0, 2 * Math.PI);
    strokeWithHalo(context);
    const label = String(row + 1);
    const [left, top, width] = [atX + 0.7 * radius, atY - 0.7 * radius - 15, 10 + 7 * label.length];
    context.fillStyle = INK;
    context.beginPath();
    context.roundRect(left, top, width, 15, 4);
    context.fill();
    context.fillStyle = "white";
    context.fillText(label, left + width / 2, top + 8);
  }
}

function strokeWithHalo(context: CanvasRenderingContext2D): void {
  context.strokeStyle = "white";
  context.lineWidth = 3.5;
  context.stroke();
  context.strokeStyle = INK;
  context.lineWidth = 1.5;
  context.stroke();
}

function drawAxes(context: CanvasRenderingContext2D, { data: { dbu }, projection }: Picture): void {
  const { width, height } = projection;
  const unit = dbu ?? 1;
  const [x0, y0, x1, y1] = projection.visible().map((position) => position / unit);
  context.fillStyle = "#f6f7f9";
  context.fillRect(0, 0, MARGIN.left, height);
  context.fillRect(0, height - MARGIN.bottom, width, MARGIN.bottom);
  context.font = "10px system-ui, sans-serif";
  context.fillStyle = MUTED;
  for (const x of ticks(x0, x1, width / 110)) {
    context.fillRect(projection.x(x * unit), height - MARGIN.bottom, 1, 4);
    context.fillText(String(x), projection.x(x * unit), height - 8);
  }
  context.textAlign = "right";
  for (const y of ticks(y0, y1, height / 80)) {
    context.fillRect(MARGIN.left - 4, projection.y(y * unit), 4, 1);
    context.fillText(String(y), MARGIN.left - 6, projection.y(y * unit), MARGIN.left - 8);
  }
  if (dbu) context.fillText("µm", MARGIN.left - 24, height - 8);
}
