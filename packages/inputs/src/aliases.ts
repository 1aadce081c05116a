import type { Problem } from "@gridgate/netlist";
import { type Alias, type Document, isAlias, isCollection, isNode, isPair } from "yaml";

const MAX_ALIASES = 1000;
/** The keys and values that aliases stand for, together. */
const MAX_REPEATED = 100_000;

export interface AliasFault {
  readonly problem: Problem;
  readonly offset: number;
}

/** The first alias that has no anchor or that repeats too much, found without expanding any. */
export function aliasFault(document: Document, noun: string): AliasFault | undefined {
  const sizes = new Map<string, number>();
  let aliases = 0;
  let repeated = 0;
  let fault: AliasFault | undefined;

  const sizeOfAlias = ({ source, range }: Alias): number => {
    const size = sizes.get(source);
    const offset = range?.[0] ?? 0;
    repeated += size ?? 0;
    if (size === undefined) {
      const message = `The ${noun} is not valid YAML: *${source.slice(0, 80)} reads as an alias, and has no anchor.`;
      fault = { problem: { code: "config-syntax", message, hint: 'Put a pattern in quotes: match: "*_v".' }, offset };
    } else if (++aliases > MAX_ALIASES || repeated > MAX_REPEATED) {
      const message = `The ${noun} has over ${MAX_ALIASES} aliases, or they repeat over ${MAX_REPEATED} values.`;
      const hint = `Split the ${noun}, and keep aliases out of the anchors that they name.`;
      fault = { problem: { code: "alias-limit", message, hint }, offset };
    }
    return size ?? 0;
  };
  const sizeOf = (node: unknown): number => {
    if (fault) return 0;
    if (isPair(node)) return sizeOf(node.key) + sizeOf(node.value);
    if (isAlias(node)) return sizeOfAlias(node);
    if (!isNode(node)) return 0;
    // An alias inside its own anchor never ends.
    if (node.anchor) sizes.set(node.anchor, Infinity);
    let size = 1;
    if (isCollection(node)) for (const item of node.items) size += sizeOf(item);
    if (node.anchor) sizes.set(node.anchor, size);
    return size;
  };
  sizeOf(document.contents);
  return fault;
}
