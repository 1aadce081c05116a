import { collector, type Locate, type Report, resolveAmount } from "@gridgate/inputs";
import { type Problem, quoted } from "@gridgate/netlist";
import { axisOf, type FloorplanSettings, microns } from "./schema.ts";

const MAX_NODES = 1_000_000;
const MAX_UNIFORM_GRIDS = 256;

/** Finds a floorplan's keys that are each valid alone, but contradict one another. */
export function findConflicts(plan: FloorplanSettings, locate: Locate): Problem[] {
  const { found: problems, error: report } = collector(locate);
  if (resolveAmount(plan.limits.drop, plan.supply) >= plan.supply) {
    report("bad-value", ["limits", "drop"], "The limit is the whole supply or more.", "Give it a unit: 5% or 40mV.");
  }
  checkNames(plan, report);
  checkPlaces(plan, report);
  checkLayers(plan, report);
  if (problems.length === 0) checkSize(plan, report);
  return problems;
}

function checkNames(plan: FloorplanSettings, report: Report): void {
  for (const key of ["layers", "blocks"] as const) {
    const seen = new Set<string>();
    for (const [index, { name }] of plan[key].entries()) {
      if (seen.has(name.toLowerCase())) {
        const hint = "Rename one of them. Names are compared without case.";
        report("duplicate-name", [key, index, "name"], `Two ${key} are named ${quoted(name)}.`, hint);
      }
      seen.add(name.toLowerCase());
    }
  }
}

function checkPlaces({ die, blocks, pads }: FloorplanSettings, report: Report): void {
  const extent = `The die runs from [0, 0] to [${die.map(microns).join(", ")}], in microns.`;
  for (const [index, { name, box }] of blocks.entries()) {
    const path = ["blocks", index, "box"];
    if (box[0] >= box[2] || box[1] >= box[3]) {
      const hint = "Give its lower left corner and then its upper right one, not its width and height.";
      report("bad-value", path, `The box of ${quoted(name)} has no area.`, hint);
    } else if (box[2] > die[0] || box[3] > die[1]) {
      report("outside-die", path, `Block ${quoted(name)} reaches outside the die.`, extent);
    }
  }
  const seen = new Set<string>();
  for (const [index, pad] of pads.at.entries()) {
    const [path, place] = [["pads", "at", index], `[${pad.map(microns).join(", ")}]`];
    if (pad[0] > die[0] || pad[1] > die[1]) report("outside-die", path, `The pad at ${place} is off the die.`, extent);
    if (seen.has(place)) report("bad-value", path, `There are two pads at ${place}.`, "Remove one of them.");
    seen.add(place);
  }
}

function checkLayers({ die, tiles, layers }: FloorplanSettings, report: Report): void {
  for (const [index, layer] of layers.entries()) {
    const { name, direction, width, pitch, via } = layer;
    const refuse = (key: string, message: string, hint: string): void =>
      report("bad-layer", ["layers", index, key], message, hint);
    if (index === 0) {
      if (pitch.length > 1) {
        refuse("pitch", `${name} carries the loads, so it has one pitch.`, "List the rails as the first layer.");
      }
      if (via !== undefined) refuse("via", `${name} has no layer below it.`, 'Put "via" on the layer above.');
    } else {
      if (via === undefined) {
        const hint = "Add the ohms of one crossing with the layer below, such as via: 0.5.";
        report("missing-key", ["layers", index], `${name} needs "via".`, hint);
      }
      if (direction === layers[index - 1].direction) {
        refuse("direction", `${name} is ${direction}, like the layer below.`, "Alternate the layers' directions.");
      }
    }
    if (width >= pitch[0]) {
      refuse("width", `The stripes of ${name} touch at a pitch of ${microns(pitch[0])}.`, "Both are in microns.");
    }
    const odd = pitch.findIndex((each, level) => level > 0 && each % pitch[level - 1] !== 0);
    if (odd > 0) {
      const message = `The pitch ${microns(pitch[odd])} is no whole multiple of ${microns(pitch[odd - 1])}.`;
      refuse("pitch", message, "Tiles share tracks only if each pitch is a multiple of the last: [20, 40, 120].");
    }
    const across = 1 - axisOf(layer);
    const [widest, tile] = [Math.max(...pitch), die[across] / tiles[across]];
    if (widest > tile) {
      const message = `At a pitch of ${microns(widest)}, some tiles of ${microns(tile)} microns get no ${name} stripe.`;
      refuse("pitch", message, "Use fewer tiles, or a smaller pitch.");
    }
  }
}

function checkSize({ die, layers }: FloorplanSettings, report: Report): void {
  const tracks = layers.map((layer) => Math.ceil(die[1 - axisOf(layer)] / layer.pitch[0]));
  // Each crossing has two nodes, and those on the rails have a load beside them.
  const nodes = tracks.slice(1).reduce((sum, count, below) => sum + 2 * count * tracks[below], tracks[0] * tracks[1]);
  if (nodes > MAX_NODES) {
    const message = `At the smallest pitches the grid has about ${nodes} nodes; the most is ${MAX_NODES}.`;
    report("floorplan-too-large", ["layers"], message, "Check that lengths are microns, or start at a higher layer.");
  }
  const grids = layers.reduce((product, { pitch }) => product * pitch.length, 1);
  if (grids > MAX_UNIFORM_GRIDS) {
    const message = `The layers' pitches combine in ${grids} ways; the most is ${MAX_UNIFORM_GRIDS}.`;
    report("floorplan-too-large", ["layers"], message, "List fewer pitches, or give some layers just one.");
  }
}
