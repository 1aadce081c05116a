import { pointer, type Selection, select } from "d3-selection";
import { type ZoomBehavior, zoom, zoomIdentity, zoomTransform } from "d3-zoom";
import { readChoice, showChoice } from "./controls.ts";
import { type Box, type MapData, type Marks, marksIn } from "./data.ts";
import { bytesIn, find, jsonIn } from "./dom.ts";
import { paint } from "./paint.ts";
import { Projection } from "./projection.ts";
import { legend, readout } from "./readout.ts";
import { boundsOf, type Choice, includes, leadingSheet, type Scene, sceneOf, type Tile, tilesOf } from "./scene.ts";

const ZOOM_STEP = 2;
const MAX_ZOOM = 4096;
/** In pixels. */
const [PAN_STEP, HOVER_REACH] = [30, 8];
/** How many tiles show on each side of a small hot spot. */
const CONTEXT_TILES = 5;

/** The map in one card: what is chosen, the zoom, and the mark under the pointer. */
export class HeatMap {
  private readonly data: MapData;
  private readonly marks: Marks;
  private readonly tiles: readonly Tile[];
  private readonly bounds: Box;
  private readonly canvas: HTMLCanvasElement;
  private readonly surface: Selection<HTMLCanvasElement, unknown, null, undefined>;
  private readonly zoom: ZoomBehavior<HTMLCanvasElement, unknown>;
  private scene: Scene;
  private marked: number | undefined;
  private frame = 0;

  constructor(private readonly card: HTMLElement) {
    this.data = jsonIn(card);
    this.marks = marksIn(bytesIn(card), this.data.count, this.data.changes.length > 0);
    this.tiles = tilesOf(this.data, this.marks);
    this.bounds = boundsOf(this.marks, this.tiles);
    this.canvas = find(card, "canvas");
    this.surface = select(this.canvas);
    this.zoom = zoom<HTMLCanvasElement, unknown>()
      .scaleExtent([1, MAX_ZOOM])
      .on("zoom", () => this.mark(undefined, true));
    this.scene = this.choose({ metric: leadingSheet(this.data, this.marks).metric, net: "", layer: "", view: "upper" });
    this.listen();
  }

  /** Zooms to a row of the hot-spot table, and describes its worst node. */
  goTo(row: number): void {
    const pin = this.data.pins.find((one) => one.row === row);
    if (!pin) return;
    const { x, y, box, metric } = pin;
    if (!includes(this.scene.choice, this.data.sheets[pin.sheet]))
      this.choose({ ...this.scene.choice, metric, net: "", layer: "" });
    const { width, height } = this.tiles[pin.sheet];
    const extent = Math.max(box[2] - box[0], box[3] - box[1]) / 2;
    const reach = Math.max(1.3 * extent, CONTEXT_TILES * Math.min(width, height));
    const target = this.projection().around((box[0] + box[2]) / 2, (box[1] + box[3]) / 2, reach);
    this.zoom.transform(this.surface, target.k > 1 ? target : zoomIdentity);
    const projection = this.projection();
    const order = this.scene.order.filter((mark) => this.marks.sheet[mark] === pin.sheet);
    const { x: xs, y: ys } = this.marks;
    const exact = order.findLast((mark) => xs[mark] === Math.fround(x) && ys[mark] === Math.fround(y));
    this.mark(exact ?? projection.markAt({ ...this.scene, order }, projection.x(x), projection.y(y), HOVER_REACH));
  }

  private listen(): void {
    const { card, canvas, surface, zoom } = this;
    surface.call(zoom);
    const [zoomIn, zoomOut] = [ZOOM_STEP, 1 / ZOOM_STEP].map((factor) => () => zoom.scaleBy(surface, factor));
    const fit = (): void => zoom.transform(surface, zoomIdentity);
    const pan = (x: number, y: number) => (): void => {
      const step = PAN_STEP / zoomTransform(canvas).k;
      zoom.translateBy(surface, x * step, y * step);
    };
    for (const [name, action] of Object.entries({ in: zoomIn, out: zoomOut, fit })) {
      find(card, `button[name="${name}"]`).addEventListener("click", action);
    }
    const keys: Record<string, () => void> = {
      "+": zoomIn,
      "=": zoomIn,
      "-": zoomOut,
      0: fit,
      ArrowLeft: pan(1, 0),
      ArrowRight: pan(-1, 0),
      ArrowUp: pan(0, 1),
      ArrowDown: pan(0, -1),
    };
    canvas.addEventListener("keydown", (event) => {
      if (!(event.key in keys) || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
      const projection = this.projection();
      this.mark(projection.markAt(this.scene, projection.width / 2, projection.height / 2, Infinity));
    });
    canvas.addEventListener("pointermove", (event) => {
      if (event.buttons === 0) this.mark(this.projection().markAt(this.scene, ...pointer(event), HOVER_REACH));
    });
    for (const type of ["pointerleave", "blur"]) canvas.addEventListener(type, () => this.mark(undefined));
    card.addEventListener("change", () => this.choose(readChoice(card)));
    new ResizeObserver(() => this.mark(undefined, true)).observe(canvas);
  }

  private choose(wanted: Choice): Scene {
    showChoice(this.card, this.data, wanted);
    this.scene = sceneOf(this.data, this.marks, readChoice(this.card));
    find(this.card, ".legend").replaceChildren(...legend(this.scene));
    this.mark(undefined, true);
    return this.scene;
  }

  private projection(): Projection {
    const { canvas, marks, tiles, bounds } = this;
    return new Projection(canvas.clientWidth, canvas.clientHeight, marks, tiles, bounds, zoomTransform(canvas));
  }

  /** Describes `mark`, or none, and repaints if that or the view has changed. */
  private mark(mark: number | undefined, viewChanged = false): void {
    if (mark === this.marked && !viewChanged) return;
    this.marked = mark;
    const tip = find(this.card, ".tip");
    tip.replaceChildren(...(mark === undefined ? [] : readout(this.data, this.marks, mark)));
    // The readout keeps to the half of the map that the mark is not in.
    if (mark !== undefined)
      tip.classList.toggle("low", this.projection().y(this.marks.y[mark]) < 0.4 * this.canvas.clientHeight);
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      paint(this.canvas, { data: this.data, scene: this.scene, projection: this.projection(), marked: this.marked });
    });
  }
}
