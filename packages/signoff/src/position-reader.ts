import { type Names, nameAt } from "@gridgate/netlist";

const NUMBER = String.raw`-?\d+(?:\.\d+)?`;
export const [X_FIELD, Y_FIELD] = [`(?<x>${NUMBER})`, `(?<y>${NUMBER})`];

/** IBM's names and OpenROAD's, `...<layer>_<x>_<y>`; and OpenROAD's up to 2023, `VDD_<x>_<y>_<layer>`. */
export const LAYER_FIRST = new RegExp(`(?<![a-z0-9])(?<layer>[a-z0-9]*)_${X_FIELD}_${Y_FIELD}$`, "i");
export const LAYER_LAST = /^[a-z]\w*_(?<x>-?\d+)_(?<y>-?\d+)_(?<layer>\d\d?)$/i;

const UNDERSCORE = 0x5f;
const DIGIT_ZERO = 0x30;
/** Within these lengths, a number and a layer's key are exact in a double. */
const [MAX_DIGITS, MAX_KEYED] = [15, 10];

/** By byte: 1 to 10 for digits, 11 to 36 for letters of either case, and otherwise 0. */
const ALPHANUMERIC = Uint8Array.from({ length: 256 }, (_, byte) => Number.parseInt(String.fromCharCode(byte), 36) + 1);

/**
 * Reads positions from names, one at a time. A form's regular expression defines the result. For the two usual forms,
 * names with plain whole numbers are read from their bytes instead, which is several times faster.
 */
export class PositionReader {
  x = Number.NaN;
  y = Number.NaN;
  /** An index into `layers`, or -1. */
  layer = -1;
  /** In order of first appearance. */
  readonly layers: string[] = [];
  private readonly byName = new Map<string, number>();
  private readonly byKey = new Map<number, number>();
  /** The name is read backward: this much of it is left. */
  private start = 0;
  private end = 0;

  constructor(
    private readonly names: Names,
    private readonly form: RegExp,
  ) {}

  /** Whether the name has a position, which is then in `x`, `y` and `layer`. */
  read(node: number): boolean {
    if (this.form === LAYER_FIRST || this.form === LAYER_LAST) {
      const { bytes, offsets } = this.names;
      this.start = offsets[node];
      this.end = offsets[node + 1];
      if (this.form === LAYER_FIRST ? this.readLayerFirst(bytes) : this.readLayerLast(bytes)) return true;
      let underscores = 0;
      for (let at = offsets[node]; at < offsets[node + 1]; at++) if (bytes[at] === UNDERSCORE) underscores++;
      if (underscores < 2) return false;
    }
    const fields = this.form.exec(nameAt(this.names, node))?.groups;
    if (!fields) return false;
    this.x = Number(fields.x);
    this.y = Number(fields.y);
    this.layer = this.layerNamed(fields.layer);
    return true;
  }

  private readLayerFirst(bytes: Uint8Array): boolean {
    this.y = this.takeNumber(bytes);
    this.x = this.takeNumber(bytes);
    if (this.x < 0 || this.y < 0) return false;
    this.layer = this.layerBefore(bytes, this.end);
    return true;
  }

  private readLayerLast(bytes: Uint8Array): boolean {
    const { start, end } = this;
    if (this.takeNumber(bytes) < 0 || end - this.end > 3) return false;
    this.y = this.takeNumber(bytes);
    this.x = this.takeNumber(bytes);
    if (this.x < 0 || this.y < 0 || ALPHANUMERIC[bytes[start]] <= 10) return false;
    for (let at = start; at < this.end; at++) if (!ALPHANUMERIC[bytes[at]] && bytes[at] !== UNDERSCORE) return false;
    this.layer = this.layerBefore(bytes, end);
    return true;
  }

  /** Takes `_<digits>` off the end. -1 if the end is anything else. */
  private takeNumber(bytes: Uint8Array): number {
    const { end } = this;
    const first = Math.max(this.start, end - MAX_DIGITS - 1);
    let value = 0;
    for (let at = end - 1, weight = 1; at >= first; at--, weight *= 10) {
      const digit = bytes[at] - DIGIT_ZERO;
      if (digit < 0 || digit > 9) {
        this.end = at;
        return bytes[at] === UNDERSCORE && at < end - 1 ? value : -1;
      }
      value += digit * weight;
    }
    return -1;
  }

  /** The layer whose name is the letters and digits up to `end`. */
  private layerBefore(bytes: Uint8Array, end: number): number {
    let at = end;
    let key = 0;
    while (at > this.start && ALPHANUMERIC[bytes[at - 1]]) key = 37 * key + ALPHANUMERIC[bytes[--at]];
    let layer = this.byKey.get(key);
    if (layer === undefined) {
      layer = this.layerNamed(Buffer.from(bytes.subarray(at, end)).toString());
      if (end - at <= MAX_KEYED) this.byKey.set(key, layer);
    }
    return layer;
  }

  private layerNamed(name: string | undefined): number {
    if (!name) return -1;
    const key = name.toLowerCase();
    const layer = this.byName.get(key) ?? this.layers.push(name) - 1;
    this.byName.set(key, layer);
    return layer;
  }
}
