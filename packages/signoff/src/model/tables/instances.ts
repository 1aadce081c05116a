import { instanceKey, refuseRow } from "@gridgate/inputs";
import { type Circuit, didYouMean, GROUND, nameAt, nearestNames, quoted } from "@gridgate/netlist";
import { FLOATING, type Nets, railIn, terminalOf } from "@gridgate/simulation";

/** A cell that the netlist knows of. */
export interface Instance {
  readonly name: string;
  /** The nodes of its power pins. */
  readonly pins: number[];
  /** The netlist's current sources that stand for it. */
  readonly sources: number[];
}

/** The cells of OpenROAD's `* Sink for` comments and of DSPF's `*|I` lines. */
export class Instances {
  readonly byName = new Map<string, Instance>();
  private byLooseName: Map<string, Instance[]> | undefined;

  constructor(circuit: Circuit, nets: Nets) {
    const { count, instances, a, b } = circuit.currentSources;
    for (let source = 0; source < count; source++) {
      const name = nameAt(instances, source);
      if (name !== "") this.addPins(name, [a[source], b[source]]).sources.push(source);
    }
    this.addExtracted(circuit, nets);
  }

  /** The instance that a row names. */
  named(name: string): Instance {
    const exact = this.byName.get(name);
    if (exact) return exact;
    const [found, other] = this.looseNames().get(instanceKey(name)) ?? [];
    if (other) {
      const message = `${quoted(name)} could be ${quoted(found.name)} or ${quoted(other.name)}.`;
      refuseRow("ambiguous-load", message, "Spell it as the netlist does.");
    }
    if (found) return found;
    return refuseRow("no-match", `${quoted(name)} is no instance with a pin on the grid.`, () =>
      this.byName.size === 0
        ? 'The netlist names no instances. Give each load\'s node in a "node" column.'
        : didYouMean(nearestNames([...this.byName.keys()], name)),
    );
  }

  private looseNames(): Map<string, Instance[]> {
    if (this.byLooseName) return this.byLooseName;
    this.byLooseName = new Map();
    for (const instance of this.byName.values()) {
      const key = instanceKey(instance.name);
      this.byLooseName.set(key, [...(this.byLooseName.get(key) ?? []).slice(0, 1), instance]);
    }
    return this.byLooseName;
  }

  private addPins(name: string, nodes: readonly number[]): Instance {
    const instance = this.byName.get(name) ?? { name, pins: [], sources: [] };
    this.byName.set(name, instance);
    for (const node of nodes) if (node !== GROUND) instance.pins.push(node);
    return instance;
  }

  /**
   * A DSPF file may hold signal nets too, and those have no pad. A pin without one is still a power pin, on an island,
   * if it is named like a rail or like a pin that has a pad, or if its cell has no powered pin.
   */
  private addExtracted({ layout, nodes }: Circuit, { netOf }: Nets): void {
    if (!layout) return;
    const { instances, nodes: pins } = layout.pins;
    const terminal = (node: number): string => terminalOf(nameAt(nodes, node)).toLowerCase();
    const powered = new Set<string>();
    for (const [pin, node] of pins.entries()) {
      if (netOf[node] === FLOATING) continue;
      this.addPins(nameAt(instances, pin), [node]);
      powered.add(terminal(node));
    }
    const fed = new Set(this.byName.keys());
    for (const [pin, node] of pins.entries()) {
      if (netOf[node] !== FLOATING || node === GROUND) continue;
      const name = nameAt(instances, pin);
      if (!fed.has(name) || powered.has(terminal(node)) || railIn(terminal(node))) this.addPins(name, [node]);
    }
  }
}
