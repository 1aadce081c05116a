import type { Alias, Document, Node, Pair, YAMLMap } from "yaml";
import { isAlias, isCollection, isMap, isNode, isPair, isScalar, isSeq } from "yaml";
import type { KeyPath } from "./locate.ts";

/**
 * A document's keys and aliases, indexed in one pass. The `yaml` package searches a whole mapping for each key, and
 * the whole document for each alias, which takes minutes on a large config.
 */
export class Outline {
  /** The first key that is repeated, or that is a list or a mapping. */
  badKey: { readonly cause: string; readonly offset: number } | undefined;
  private readonly pairs = new Map<YAMLMap, Map<string, Pair>>();
  private readonly anchors = new Map<string, Node>();
  private readonly targets = new Map<Alias, Node | undefined>();

  constructor(private readonly document: Document) {
    this.add(document.contents);
  }

  /** Where a key, or the nearest one above it, starts in the text. */
  offsetOf(keys: KeyPath): number {
    let node: unknown = this.document.contents;
    let offset = isNode(node) ? (node.range?.[0] ?? 0) : 0;
    for (const key of keys) {
      node = this.resolved(node);
      const pair = isMap(node) ? this.pairs.get(node)?.get(key as string) : undefined;
      const marker = pair ? pair.key : isSeq(node) ? node.items[key as number] : undefined;
      if (!isNode(marker)) break;
      offset = marker.range?.[0] ?? offset;
      node = pair ? pair.value : marker;
    }
    return offset;
  }

  private resolved(node: unknown): unknown {
    return isAlias(node) ? this.targets.get(node) : node;
  }

  private add(node: unknown): void {
    if (isAlias(node)) this.targets.set(node, this.anchors.get(node.source));
    else if (isNode(node) && node.anchor) this.anchors.set(node.anchor, node);
    if (!isCollection(node)) return;
    const pairs = isMap(node) ? new Map<string, Pair>() : undefined;
    if (isMap(node) && pairs) this.pairs.set(node, pairs);
    for (const item of node.items) {
      if (isPair(item)) this.addKey(item, pairs);
      this.add(isPair(item) ? item.value : item);
    }
  }

  private addKey(pair: Pair, pairs: Map<string, Pair> | undefined): void {
    this.add(pair.key);
    const key = this.resolved(pair.key);
    const offset = (isNode(pair.key) && pair.key.range?.[0]) || 0;
    if (isCollection(key)) this.badKey ??= { cause: "A key must be a word, not a list or a mapping", offset };
    // The merge key, `<<`, is a symbol, and may be repeated.
    if (!isScalar(key) || typeof key.value === "symbol") return;
    if (pairs?.has(String(key.value))) this.badKey ??= { cause: "Map keys must be unique", offset };
    else pairs?.set(String(key.value), pair);
  }
}
