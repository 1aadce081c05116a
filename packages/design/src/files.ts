import { stringify } from "yaml";
import type { Loads } from "./loads.ts";
import { type Mesh, mesherOf } from "./mesh.ts";
import { microns } from "./schema.ts";
import type { Layout, Levels } from "./tracks.ts";

export const [NETLIST_FILE, PITCHES_FILE, CONFIG_FILE] = ["grid.sp", "pitches.csv", "gridgate.yml"];

/** Each file's name and text. The config is last, so that a killed run leaves none beside half a netlist. */
export function filesOf(layout: Layout, loads: Loads, levels: Levels): [string, string][] {
  return [
    [NETLIST_FILE, netlistText(layout, loads, mesherOf(layout, loads)(levels))],
    [PITCHES_FILE, pitchesText(layout, levels)],
    [CONFIG_FILE, configText(layout, loads)],
  ];
}

function rounded(value: number): number {
  return Number(value.toPrecision(12));
}

/** A block's own name may be any text, so the netlist knows it by number. */
function loadPrefix(block: number): string {
  return `iB${block + 1}_`;
}

function netlistText({ plan }: Layout, { site, budgets }: Loads, mesh: Mesh): string {
  const place = (node: number): string => `${mesh.x[node]}_${mesh.y[node]}`;
  const name = (node: number): string => `${plan.layers[mesh.layer[node]].name}_${place(node)}`;
  const lines = ["* gridgate design: nodes are <layer>_<x>_<y>, in nanometres", "* stripes and vias"];
  for (let index = 0; index < mesh.resistors; index++) {
    lines.push(`R${index + 1} ${name(mesh.from[index])} ${name(mesh.to[index])} ${rounded(mesh.ohms[index])}`);
  }
  lines.push("* pads");
  for (const [index, node] of mesh.pads.entries()) {
    const pad = `pad${index + 1}`;
    lines.push(`R${pad} ${name(node)} vdd_${pad} ${plan.pads.resistance}`, `V${pad} vdd_${pad} 0 ${plan.supply}`);
  }
  for (const block of plan.blocks.keys()) {
    lines.push(`* block ${block + 1}: ${plan.blocks[block].name.replace(/[^\w./[\]-]/g, "_").slice(0, 80)}`);
    for (const load of budgets.groups[block].members) {
      const node = mesh.siteNode[site[load]];
      lines.push(`${loadPrefix(block)}${place(node)} ${name(node)} 0 ${rounded(budgets.peak[load])}`);
    }
  }
  return `${lines.join("\n")}\n.op\n.end\n`;
}

function configText({ plan }: Layout, { budgets }: Loads): string {
  const taken = new Set(plan.blocks.map(({ name }) => name.toLowerCase()));
  let chip = "chip";
  while (taken.has(chip)) chip += "_";
  const groups = budgets.groups.flatMap(({ max: { draw } }, index) => {
    const max = draw < Infinity ? `${rounded(1e3 * draw)}mA` : undefined;
    if (index < plan.blocks.length) return [{ name: plan.blocks[index].name, match: `${loadPrefix(index)}*`, max }];
    return max ? [{ name: chip, match: "*", max }] : [];
  });
  const checks = [{ name: "dc", analysis: "vectorless-dc", limits: { drop: `${rounded(1e3 * plan.limit)}mV` } }];
  const grid = { name: "core", netlist: NETLIST_FILE, coordinates: { dbu: 1000 }, currents: { groups }, checks };
  return stringify({ version: 1, grids: [grid] });
}

function pitchesText({ plan: { die, tiles: counts }, tiles, tracks }: Layout, levels: Levels): string {
  const rows = [...levels].map((level, choice) => {
    const { layer, position, anchor } = tracks[Math.floor(choice / tiles)];
    const [column, row] = [choice % counts[0], Math.floor((choice % tiles) / counts[0])];
    const box = [column, row, column + 1, row + 1].map((edge, index) => (edge * die[index % 2]) / counts[index % 2]);
    const pitch = layer.pitch[level];
    return [layer.name, ...[...box, pitch, position[anchor] % pitch].map(microns)].join(",");
  });
  return `layer,x0,y0,x1,y1,pitch,offset\n${rows.join("\n")}\n`;
}
