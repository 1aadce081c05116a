import { type Circuit, type Location, nodeLocation } from "@gridgate/netlist";
import type { Coordinates, Parts, Subjects } from "@gridgate/results";

export function subjectsOf({ nodes }: Circuit, parts?: Parts): Subjects {
  if (!parts) return { names: nodes };
  const [first, second] = [nodes, parts.names].map(({ bytes, offsets, count }) => bytes.subarray(0, offsets[count]));
  const offsets = new Uint32Array(nodes.count + parts.names.count + 1);
  offsets.set(nodes.offsets.subarray(0, nodes.count));
  for (let part = 0; part <= parts.names.count; part++) {
    offsets[nodes.count + part] = first.length + parts.names.offsets[part];
  }
  return { names: { count: offsets.length - 1, bytes: Buffer.concat([first, second]), offsets }, parts };
}

export function subjectLocation(circuit: Circuit, { parts }: Subjects, subject: number): Location {
  const part = subject - circuit.nodes.count;
  return parts && part >= 0 ? parts.locate(part) : nodeLocation(circuit, subject);
}

/** The nodes' coordinates, followed by the parts': the middle of each, on its ends' layer or on one such as `m1-m2`. */
export function subjectCoordinates(nodes: Coordinates, { parts }: Subjects): Coordinates {
  if (!parts) return nodes;
  const first = nodes.x.length;
  const size = first + parts.names.count;
  const [x, y, layer] = [new Float64Array(size), new Float64Array(size), new Int32Array(size)];
  x.set(nodes.x);
  y.set(nodes.y);
  layer.set(nodes.layer);
  const layers = [...nodes.layers];
  const drawn = (parts.drawing?.layers ?? []).map((name) => {
    const known = layers.findIndex((other) => other.toLowerCase() === name.toLowerCase());
    return known < 0 ? layers.push(name) - 1 : known;
  });
  const vias = new Map<number, number>();
  const between = (one: number, other: number): number => {
    if (one === other || one < 0 || other < 0) return Math.min(one, other);
    const key = Math.min(one, other) * nodes.layers.length + Math.max(one, other);
    if (!vias.has(key)) vias.set(key, layers.push([layers[one], layers[other]].sort(byNumber).join("-")) - 1);
    return vias.get(key) as number;
  };
  for (let part = 0; part < parts.names.count; part++) {
    const a = Number.isNaN(x[parts.a[part]]) ? parts.b[part] : parts.a[part];
    const b = Number.isNaN(x[parts.b[part]]) ? a : parts.b[part];
    x[first + part] = (x[a] + x[b]) / 2;
    y[first + part] = (y[a] + y[b]) / 2;
    const named = between(layer[parts.a[part]], layer[parts.b[part]]);
    layer[first + part] = named < 0 && parts.drawing ? (drawn[parts.drawing.layer[part]] ?? -1) : named;
  }
  return { ...nodes, x, y, layer, layers };
}

/** Puts `metal9` before `metal10`. */
function byNumber(one: string, other: string): number {
  return one.length - other.length || (one.toLowerCase() < other.toLowerCase() ? -1 : 1);
}
