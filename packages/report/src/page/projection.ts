import { type ZoomTransform, zoomIdentity } from "d3-zoom";
import { type Box, type Marks, PASS } from "./data.ts";
import type { Scene, Tile } from "./scene.ts";

/** Room for the axes' labels, in CSS pixels. */
export const MARGIN = { left: 54, bottom: 20 };
const PADDING = 14;
/** Zooming in grows a node's tile only to here, so that neighbours come apart. */
const LARGEST_TILE = 30;
/** A node that does not pass is never drawn smaller. */
const SMALLEST_NOT_PASSING = 4;

/** From the netlist's units, with y upward, to CSS pixels. */
export class Projection {
  readonly scale: number;
  private readonly left: number;
  private readonly bottom: number;
  /** By sheet, in pixels. */
  readonly sizes: readonly (readonly [number, number])[];

  constructor(
    readonly width: number,
    readonly height: number,
    private readonly marks: Marks,
    tiles: readonly Tile[],
    [x0, y0, x1, y1]: Box,
    private readonly zoom: ZoomTransform,
  ) {
    const [across, down] = [width - MARGIN.left, height - MARGIN.bottom];
    const fit = Math.min((across - 2 * PADDING) / (x1 - x0), (down - 2 * PADDING) / (y1 - y0));
    this.scale = fit * zoom.k;
    this.left = zoom.applyX(MARGIN.left + across / 2 - (fit * (x0 + x1)) / 2);
    this.bottom = zoom.applyY(down / 2 + (fit * (y0 + y1)) / 2);
    this.sizes = tiles.map((tile) => {
      const scale = tile.binned
        ? this.scale
        : Math.min(this.scale, Math.max(fit, LARGEST_TILE / Math.min(tile.width, tile.height)));
      return [tile.width * scale, tile.height * scale];
    });
  }

  x(position: number): number {
    return this.left + this.scale * position;
  }

  y(position: number): number {
    return this.bottom - this.scale * position;
  }

  /** What is in view, in the netlist's units. */
  visible(): Box {
    const { left, bottom, scale, width, height } = this;
    return [
      (MARGIN.left - left) / scale,
      (bottom - height + MARGIN.bottom) / scale,
      (width - left) / scale,
      bottom / scale,
    ];
  }

  /** Writes a mark's left, top, right and bottom to `out`. */
  outline(mark: number, out: Box): void {
    const { x, y, sheet, verdict } = this.marks;
    const size = this.sizes[sheet[mark]];
    const least = verdict[mark] === PASS ? 1 : SMALLEST_NOT_PASSING;
    const halfWidth = Math.max(size[0], least) / 2;
    const halfHeight = Math.max(size[1], least) / 2;
    out[0] = this.x(x[mark]) - halfWidth;
    out[1] = this.y(y[mark]) - halfHeight;
    out[2] = out[0] + 2 * halfWidth;
    out[3] = out[1] + 2 * halfHeight;
  }

  /** The mark that is drawn on top at a pixel, or else the nearest within `reach`. */
  markAt({ order }: Scene, x: number, y: number, reach: number): number | undefined {
    const box: Box = [0, 0, 0, 0];
    let [nearest, least] = [-1, reach];
    for (let place = order.length - 1; place >= 0 && least > 0; place--) {
      this.outline(order[place], box);
      const distance = Math.max(box[0] - x, x - box[2], box[1] - y, y - box[3], 0);
      if (distance < least) [nearest, least] = [order[place], distance];
    }
    return nearest < 0 ? undefined : nearest;
  }

  /** The zoom that centres a point and shows `reach` units on each side of it. */
  around(x: number, y: number, reach: number): ZoomTransform {
    const k = Math.max(1, (this.zoom.k * Math.min(this.width, this.height)) / (2 * reach * this.scale));
    const [fitX, fitY] = this.zoom.invert([this.x(x), this.y(y)]);
    return zoomIdentity
      .translate(this.width / 2, this.height / 2)
      .scale(k)
      .translate(-fitX, -fitY);
  }
}
