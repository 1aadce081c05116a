import { type Circuit, type Elements, elementLocation, GROUND, InputError, nameAt } from "@gridgate/netlist";

interface Hop {
  readonly elements: Elements;
  readonly index: number;
}

/** Up to here a resistor is merged as a short: it drops nothing measurable, and would ruin the matrix's condition. */
export const SHORT_OHMS = 1e-9;
const SHOWN_HOPS = 12;

/** Describes the loop in which element `index` joins two different voltages. */
export function shortError(circuit: Circuit, elements: Elements, index: number): InputError {
  const closing = { elements, index };
  const loop = findLoop(circuit, closing);
  const sources = loop.filter((hop) => hop.elements === circuit.voltageSources && hop.elements.value[hop.index] !== 0);
  const [first, second] = sources.map(
    (hop) => `${label(circuit, hop)} at ${Math.abs(hop.elements.value[hop.index])} V`,
  );
  const names = loop.map((hop) => label(circuit, hop));
  if (names.length > SHOWN_HOPS) {
    const hidden = names.length - SHOWN_HOPS;
    names.splice(SHOWN_HOPS / 2, hidden, `${hidden} more`);
  }
  return new InputError({
    code: second ? "shorted-supplies" : "supply-shorted-to-ground",
    message: `${first} is shorted to ${second ?? "ground"}, by the path ${names.join(" > ")}.`,
    hint: "Remove the element that joins the nets, or give pads on one net the same voltage.",
    ...elementLocation(circuit, elements, index),
  });
}

function label(circuit: Circuit, { elements, index }: Hop): string {
  const { file, line } = elementLocation(circuit, elements, index);
  return `${nameAt(elements.names, index)} (${circuit.files.length > 1 ? `${file}:` : "line "}${line})`;
}

/** The shortest loop through `closing` over the elements that were joined before it, starting from node 0 if on it. */
function findLoop(circuit: Circuit, closing: Hop): Hop[] {
  const hops = hopsBefore(circuit, closing);
  const head = new Int32Array(circuit.nodes.count).fill(-1);
  const next = new Int32Array(2 * hops.length);
  const nodeAt = (end: number): number => {
    const { elements, index } = hops[end >> 1];
    return end & 1 ? elements.b[index] : elements.a[index];
  };
  for (let end = 0; end < next.length; end++) {
    next[end] = head[nodeAt(end)];
    head[nodeAt(end)] = end;
  }
  const [from, to] = [closing.elements.a[closing.index], closing.elements.b[closing.index]];
  const arrivedBy = new Int32Array(circuit.nodes.count).fill(-1);
  const queue = [from];
  for (const node of queue) {
    for (let end = head[node]; end >= 0; end = next[end]) {
      const other = nodeAt(end ^ 1);
      if (other === from || arrivedBy[other] >= 0) continue;
      arrivedBy[other] = end;
      queue.push(other);
    }
  }
  const loop = [closing];
  let start = 0;
  for (let node = to; node !== from; node = nodeAt(arrivedBy[node])) {
    if (node === GROUND) start = loop.length;
    loop.push(hops[arrivedBy[node] >> 1]);
  }
  return [...loop.slice(start), ...loop.slice(0, start)];
}

function hopsBefore(circuit: Circuit, closing: Hop): Hop[] {
  const hops: Hop[] = [];
  const ohms = closing.elements.value[closing.index];
  for (const elements of [circuit.voltageSources, circuit.inductors, circuit.resistors]) {
    for (let index = 0; index < elements.count; index++) {
      const tied = elements !== circuit.resistors || elements.value[index] === ohms;
      if (elements !== closing.elements || (tied ? index < closing.index : elements.value[index] < ohms)) {
        hops.push({ elements, index });
      }
    }
    if (elements === closing.elements) break;
  }
  return hops;
}
