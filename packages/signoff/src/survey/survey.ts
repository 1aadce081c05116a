import { resolve } from "node:path";
import { type Extent, extentOf, nodeCoordinates } from "@gridgate/inputs";
import { type Circuit, type Diagnostic, GROUND, type InputFile } from "@gridgate/netlist";
import type { Island, NetSummary } from "@gridgate/results";
import { buildGrid, FLOATING, type Grid } from "@gridgate/simulation";
import type { Config, GridConfig } from "../config/config.ts";
import { resolveBudgets } from "../model/budgets.ts";
import { withExcerpts } from "../model/excerpts.ts";
import { problemsOf, readGridCircuit, summariseNets } from "../model/read-grid.ts";
import { gridName, hasTransient } from "../runner/netlist-config.ts";
import { type GuessedGroup, guessGroups } from "./groups.ts";

/** What a grid's inputs hold, found without solving anything. */
export interface Survey {
  readonly name: string;
  readonly inputs: readonly InputFile[];
  /** Absent if the files could not be read. */
  readonly contents?: Contents;
  /** Empty if the circuit is no usable grid; `diagnostics` says why. */
  readonly nets: readonly NetSurvey[];
  /** The config's groups, and groups that the loads' names suggest. */
  readonly groups: readonly { readonly name: string; readonly loads: number }[];
  readonly guesses: readonly GuessedGroup[];
  readonly islands: readonly Island[];
  readonly diagnostics: readonly Diagnostic[];
}

export interface NetSurvey extends NetSummary {
  /** The summed currents of the net's loads, in amperes: at DC, and each at its largest value in the netlist. */
  readonly dc: number;
  readonly peak: number;
}

interface Contents {
  readonly counts: Readonly<Record<"node" | "resistor" | "capacitor" | "inductor" | "coupling" | "waveform", number>>;
  readonly tran: Circuit["tran"];
  readonly hasTransient: boolean;
  readonly extent: Extent | undefined;
  readonly layers: readonly string[];
}

/** Surveys each grid of a config. */
export async function surveyConfig(config: Config): Promise<Survey[]> {
  const surveys: Survey[] = [];
  for (const grid of config.grids) surveys.push(await withExcerpts(await survey(grid, config), config));
  return surveys;
}

/** Surveys the netlists of one grid that has no config. */
export async function surveyNetlists(netlists: readonly string[]): Promise<Survey> {
  const paths = netlists.map((netlist) => resolve(netlist));
  const grid: GridConfig = { name: gridName(netlists), netlist: [...netlists], paths, checks: [], locate: () => ({}) };
  return (await surveyConfig({ grids: [grid] }))[0];
}

async function survey(config: GridConfig, { base, root }: Config): Promise<Survey> {
  let found: Survey = {
    name: config.name,
    inputs: [],
    nets: [],
    groups: [],
    guesses: [],
    islands: [],
    diagnostics: [],
  };
  const add = (more: Partial<Survey>, diagnostics: readonly Diagnostic[]): void => {
    found = { ...found, ...more, diagnostics: [...found.diagnostics, ...diagnostics] };
  };
  try {
    const circuit = await readGridCircuit(config, { base, root });
    add({ inputs: circuit.files, contents: contentsOf(circuit, config) }, circuit.diagnostics);
    const grid = buildGrid(circuit);
    add({ nets: surveyNets(grid), guesses: guessGroups(circuit), islands: grid.islands }, grid.diagnostics);
    const { groups, diagnostics } = resolveBudgets(grid, config);
    add({ groups: groups.map(({ name, members }) => ({ name, loads: members.length })) }, diagnostics);
  } catch (error) {
    add({}, problemsOf(error, config));
  }
  return found;
}

function contentsOf(circuit: Circuit, config: GridConfig): Contents {
  const coordinates = nodeCoordinates(circuit, config.coordinates);
  return {
    counts: {
      node: circuit.nodes.count - 1,
      resistor: circuit.resistors.count,
      capacitor: circuit.capacitors.count,
      inductor: circuit.inductors.count,
      coupling: circuit.couplings.count,
      waveform: circuit.waveforms.count,
    },
    tran: circuit.tran,
    hasTransient: hasTransient(circuit),
    extent: extentOf(coordinates),
    layers: [...new Set([...coordinates.layers, ...(circuit.drawing?.layers ?? [])])],
  };
}

function surveyNets(grid: Grid): NetSurvey[] {
  const { loads, netOf, circuit } = grid;
  const nets = summariseNets(grid).map((net) => ({ ...net, dc: 0, peak: 0 }));
  for (const ends of [loads.from, loads.to]) {
    for (const [load, node] of ends.entries()) {
      if (node === GROUND || netOf[node] === FLOATING) continue;
      nets[netOf[node]].dc += loads.orientation[load] * circuit.currentSources.value[load];
      nets[netOf[node]].peak += loads.peak[load];
    }
  }
  return nets;
}
