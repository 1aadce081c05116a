import { type Names, nameAt } from "@gridgate/netlist";
import type { Positions } from "@gridgate/results";

const NUMBER = String.raw`-?\d+(?:\.\d+)?`;
export const [X_FIELD, Y_FIELD] = [`(?<x>${NUMBER})`, `(?<y>${NUMBER})`];

/** IBM's names and OpenROAD's, `...<layer>_<x>_<y>`; and OpenROAD's up to 2023, `VDD_<x>_<y>_<layer>`. */
export const LAYER_FIRST = new RegExp(`(?<![a-z0-9])(?<layer>[a-z0-9]*)_${X_FIELD}_${Y_FIELD}$`, "i");
export const LAYER_LAST = /^[a-z]\w*_(?<x>-?\d+)_(?<y>-?\d+)_(?<layer>\d\d?)$/i;

/** Finds the fields in a name, as a regular expression with named groups does. */
export interface Form {
  exec(name: string): { groups?: { x?: string; y?: string; layer?: string } } | null;
}

const UNDERSCORE = 0x5f;
const DIGIT_ZERO = 0x30;
/** Within these lengths, a number and a layer's key are exact in a double. */
const [MAX_DIGITS, MAX_KEYED] = [15, 10];

/** By byte: 1 to 10 for digits, 11 to 36 for letters of either case, and otherwise 0. */
const ALPHANUMERIC = Uint8Array.from({ length: 256 }, (_, byte) => Number.parseInt(String.fromCharCode(byte), 36) + 1);

/**
 * The positions that `form` finds in the names of all nodes but node 0. In the two usual forms, names that end in plain
 * whole numbers are read from their bytes, to the same effect. Each field has a short loop of its own, which is
 * compiled soon enough to help even a small grid.
 */
export function readPositions(names: Names, form: Form): Positions {
  const { count, bytes, offsets } = names;
  const usual = form === LAYER_FIRST || form === LAYER_LAST;
  const ends = offsets.slice(1, count + 1);
  const takeField = (): Float64Array => (usual ? takeNumbers(names, ends) : new Float64Array(count).fill(Number.NaN));
  if (form === LAYER_LAST) takeField();
  const y = takeField();
  const x = takeField();
  if (form === LAYER_LAST)
    for (let node = 0; node < count; node++) if (!fitsLayerLast(names, node, ends[node])) x[node] = Number.NaN;
  const layerEnds = form === LAYER_LAST ? offsets.subarray(1) : ends;
  const keys = layerKeys(names, layerEnds);

  const layer = new Int32Array(count).fill(-1);
  const layers: string[] = [];
  const byName = new Map<string, number>();
  const readSlowly = (node: number): void => {
    const hopeless = usual && underscores(bytes, offsets[node], offsets[node + 1]) < 2;
    const fields = hopeless ? undefined : form.exec(nameAt(names, node))?.groups;
    x[node] = Number(fields?.x);
    y[node] = Number(fields?.y);
    if (!fields?.layer) return;
    const name = fields.layer.toLowerCase();
    layer[node] = byName.get(name) ?? layers.push(fields.layer) - 1;
    byName.set(name, layer[node]);
  };
  const byKey = new Map<number, number>();
  for (let node = 1, lastKey = -1; node < count; node++) {
    const key = x[node] >= 0 ? keys[node] : -1;
    const known = key >= 0 && key === lastKey ? layer[node - 1] : byKey.get(key);
    lastKey = key;
    if (known !== undefined) layer[node] = known;
    else {
      readSlowly(node);
      if (key >= 0) byKey.set(key, layer[node]);
    }
  }
  return { x, y, layer, layers };
}

/** Takes `_<digits>` off each name, which `ends` shortens. NaN where it ends otherwise, then and on later calls. */
function takeNumbers({ count, bytes, offsets }: Names, ends: Uint32Array): Float64Array {
  const numbers = new Float64Array(count).fill(Number.NaN);
  for (let node = 0; node < count; node++) {
    const start = offsets[node];
    const last = ends[node] - 1;
    let at = last;
    let value = 0;
    for (let weight = 1; at > start; at--, weight *= 10) {
      const digit = bytes[at] - DIGIT_ZERO;
      if (digit < 0 || digit > 9) break;
      value += weight * digit;
    }
    if (at === last || last - at > MAX_DIGITS || bytes[at] !== UNDERSCORE) continue;
    numbers[node] = value;
    ends[node] = at;
  }
  return numbers;
}

/** The letters and digits before each of `ends`, as a number in base 37. -1 if there are too many. */
function layerKeys({ count, bytes, offsets }: Names, ends: Uint32Array): Float64Array {
  const keys = new Float64Array(count);
  for (let node = 0; node < count; node++) {
    let at = ends[node];
    let key = 0;
    while (at > offsets[node] && ALPHANUMERIC[bytes[at - 1]]) key = 37 * key + ALPHANUMERIC[bytes[--at]];
    keys[node] = ends[node] - at > MAX_KEYED ? -1 : key;
  }
  return keys;
}

/** Whether a name is a word up to `numbers`, and its last number has at most two digits. */
function fitsLayerLast({ bytes, offsets }: Names, node: number, numbers: number): boolean {
  const start = offsets[node];
  const end = offsets[node + 1];
  for (let at = start; at < numbers; at++) if (!ALPHANUMERIC[bytes[at]] && bytes[at] !== UNDERSCORE) return false;
  return ALPHANUMERIC[bytes[start]] > 10 && (bytes[end - 2] === UNDERSCORE || bytes[end - 3] === UNDERSCORE);
}

function underscores(bytes: Uint8Array, start: number, end: number): number {
  let count = 0;
  for (let at = start; at < end; at++) if (bytes[at] === UNDERSCORE) count++;
  return count;
}
