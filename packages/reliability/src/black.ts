import { arrhenius, type Envelope, type Metal, type Probes, probeValue, type Wear } from "./wear.ts";
import { cathodeDepth, sumOver, swingOf, type Wiring } from "./wiring.ts";

/** Black's law: a median life is `life (density / J)^exponent`, times the ratio of Arrhenius' factors. SI units. */
export interface Black extends Metal {
  readonly law: "black";
  /** A measured median life, with the current density and temperature of the measurement. */
  readonly reference: { readonly life: number; readonly density: number; readonly temperature: number };
  readonly exponent: number;
  /** Blech's critical product of density and length, in amperes per metre. With 0, every wire is mortal. */
  readonly blech: number;
}

/** The median life in service at the reference density. */
export function serviceLife({ reference, activationEnergy, temperature }: Black): number {
  return (
    (reference.life * arrhenius(activationEnergy, reference.temperature)) / arrhenius(activationEnergy, temperature)
  );
}

/**
 * Blech's filter, on a whole tree: one resistor of a long wire is short, but nothing blocks atoms at its ends. A single
 * wire has `J L = 2 depth / resistivity`, however it is divided, and any tree of that depth settles at the same tension.
 */
export function isMortal(wiring: Wiring, { blech }: Black, tree: number, depth: number): boolean {
  return blech === 0 || 2 * depth >= blech * wiring.resistivity[wiring.firstWire[tree]];
}

export function blackWear(wiring: Wiring, black: Black): Wear {
  const probes = densityProbes(wiring);
  const life = serviceLife(black);
  const livesAt = (density: (wire: number) => number, depth: (tree: number) => number): Float64Array => {
    const lives = new Float64Array(wiring.count).fill(Infinity);
    for (let tree = 0; tree < wiring.trees; tree++) {
      if (!isMortal(wiring, black, tree, depth(tree))) continue;
      for (let wire = wiring.firstWire[tree]; wire < wiring.firstWire[tree + 1]; wire++) {
        lives[wire] = life * (black.reference.density / Math.abs(density(wire))) ** black.exponent;
      }
    }
    return lives;
  };
  return {
    probes,
    lives: async (noise) =>
      livesAt(
        (wire) => probeValue(probes, wire, noise),
        (tree) => cathodeDepth(wiring, tree, noise),
      ),
    shortestLives: async (envelope) =>
      livesAt(
        (wire) => envelope.most[wire],
        (tree) => greatestDepth(wiring, tree, envelope),
      ),
  };
}

/** Bounds `cathodeDepth`. A wire's voltage lifts at most the rest of the tree's volume and, on average, half its own. */
function greatestDepth(wiring: Wiring, tree: number, { low, high, most }: Envelope): number {
  const { area, length, resistivity } = wiring;
  const volume = sumOver(wiring, tree, (wire) => area[wire] * length[wire]);
  const reach = (wire: number): number => 1 - (area[wire] * length[wire]) / volume / 2;
  const summed = sumOver(wiring, tree, (wire) => most[wire] * resistivity[wire] * length[wire] * reach(wire));
  return Math.min(summed, swingOf(wiring, tree, low, high));
}

/** Each wire's current density. */
function densityProbes({ count, from, to, row, resistivity, length }: Wiring): Probes {
  const [rows, weight] = [new Int32Array(2 * count), new Float64Array(2 * count)];
  for (let wire = 0; wire < count; wire++) {
    rows[2 * wire] = row[from[wire]];
    rows[2 * wire + 1] = row[to[wire]];
    weight[2 * wire] = 1 / (resistivity[wire] * length[wire]);
    weight[2 * wire + 1] = -weight[2 * wire];
  }
  return { count, start: new Int32Array(count + 1).map((_, wire) => 2 * wire), row: rows, weight, paired: true };
}
