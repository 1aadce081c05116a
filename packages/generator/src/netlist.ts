import { type Die, LAYERS, nodeCount, PAD_PITCH, tracks } from "./die.ts";
import { type Block, floorplan } from "./floorplan.ts";
import type { GridOptions } from "./options.ts";
import { type Random, seededRandom } from "./random.ts";

/** As in the IBM benchmarks, the supply net's layers have odd numbers and the ground net's even ones. */
interface Net {
  readonly name: string;
  readonly volts: number;
  readonly firstLayer: number;
}

const SUPPLY: Net = { name: "vdd", volts: 1, firstLayer: 1 };
const GROUND: Net = { name: "vss", volts: 0, firstLayer: 0 };

const UNITS_PER_SITE = 100;
const PACKAGE_OHMS = 0.12;
const PACKAGE_PICOHENRIES = 30;
const DECAP_PICOFARADS = 5;

/** What the parts of one deck share: its random numbers, and a counter that keeps element names apart. */
interface Deck {
  readonly options: GridOptions;
  readonly random: Random;
  elements: number;
}

/** The SPICE deck, in pieces of about one stripe, so that a grid of any size needs little memory. */
export function* netlistText(options: GridOptions): Generator<string> {
  const plan = floorplan(options);
  const deck: Deck = { options, random: seededRandom(~options.seed), elements: 0 };
  yield `* gridgate generate: ${nodeCount(plan)} nodes on ${LAYERS.length} layers a net, seed ${options.seed}\n`;
  for (const net of [SUPPLY, GROUND]) {
    for (const level of LAYERS.keys()) yield* stripes(deck, plan, net, level);
    yield* pads(deck, plan, net);
  }
  for (const block of plan.blocks) yield* loads(deck, block);
  if (options.transient) {
    const probes = [SUPPLY, GROUND].map((net) => `v(${node(net, 0, plan.width >> 1, plan.height >> 1)})`);
    yield `.tran 10p 2n\n.print tran ${probes.join(" ")}\n.end\n`;
  } else {
    yield ".op\n.end\n";
  }
}

function node(net: Net, level: number, x: number, y: number): string {
  return `n${net.firstLayer + 2 * level}_${x * UNITS_PER_SITE}_${y * UNITS_PER_SITE}`;
}

/** An element whose value lies within 20% of `nominal`. */
function card(deck: Deck, letter: string, a: string, b: string, nominal: number, scale = ""): string {
  return `${letter}${++deck.elements} ${a} ${b} ${(nominal * deck.random(0.8, 1.2)).toFixed(4)}${scale}\n`;
}

function* stripes(deck: Deck, die: Die, net: Net, level: number): Generator<string> {
  const layer = LAYERS[level];
  const xs = tracks(die.width, layer.pitchX);
  const ys = tracks(die.height, layer.pitchY);
  const [across, along, pitch] = layer.horizontal ? [ys, xs, layer.pitchX] : [xs, ys, layer.pitchY];
  yield `* ${net.name}, layer ${net.firstLayer + 2 * level}${level > 0 ? " and the vias below it" : ""}\n`;
  for (const stripe of across) {
    let text = "";
    let previous: string | undefined;
    for (const site of along) {
      const [x, y] = layer.horizontal ? [site, stripe] : [stripe, site];
      const here = node(net, level, x, y);
      if (previous) text += card(deck, "R", previous, here, pitch * layer.ohmsPerSite);
      if (level > 0) text += card(deck, "R", node(net, level - 1, x, y), here, layer.viaOhms);
      previous = here;
    }
    yield text;
  }
}

function* pads(deck: Deck, die: Die, net: Net): Generator<string> {
  yield `* ${net.name}, pads and package\n`;
  const ys = tracks(die.height, PAD_PITCH);
  for (const x of tracks(die.width, PAD_PITCH)) {
    let text = "";
    for (const y of ys) {
      const pad = node(net, LAYERS.length - 1, x, y);
      text += card(deck, "R", pad, `_X_${pad}`, PACKAGE_OHMS);
      text += card(deck, "L", `_X_${pad}`, `_Y_${pad}`, PACKAGE_PICOHENRIES, "p");
      text += `V${net.name}_${x}_${y} _Y_${pad} 0 ${net.volts}\n`;
    }
    yield text;
  }
}

/** A cell on every other site: it draws from the supply net what it returns to the ground net. */
function* loads(deck: Deck, block: Block): Generator<string> {
  yield `* block ${block.name}\n`;
  for (let y = block.y0; y < block.y1; y++) {
    let text = "";
    for (let x = block.x0 + ((block.x0 + y) % 2); x < block.x1; x += 2) {
      const supply = node(SUPPLY, 0, x, y);
      const ground = node(GROUND, 0, x, y);
      const name = `i${block.name}_${x}_${y}`;
      const value = current(deck, block);
      text += `${name}_v ${supply} 0 ${value}\n${name}_g 0 ${ground} ${value}\n${decaps(deck, supply, ground)}`;
    }
    yield text;
  }
}

function current({ options, random }: Deck, block: Block): string {
  const milliamps = 1e3 * block.amps * random(0.4, 1.6);
  const delay = block.skew + 10 * Math.floor(random(1, 10));
  const peak = `${milliamps.toFixed(4)}m`;
  if (!options.transient) return peak;
  const leakage = `${(milliamps / 20).toFixed(4)}m`;
  return `${leakage} PULSE(${leakage} ${peak} ${delay}p 100p 150p 50p 1n)`;
}

function decaps(deck: Deck, supply: string, ground: string): string {
  switch (deck.options.decaps) {
    case "ground":
      return card(deck, "C", supply, "0", DECAP_PICOFARADS, "p") + card(deck, "C", ground, "0", DECAP_PICOFARADS, "p");
    case "between":
      return card(deck, "C", supply, ground, DECAP_PICOFARADS / 2, "p");
    case "none":
      return "";
  }
}
