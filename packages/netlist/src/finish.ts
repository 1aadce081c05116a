import { finishLayout, tieGroundNets } from "./cards/dspf.ts";
import { finishInitial } from "./cards/initial.ts";
import { addShunts } from "./cards/options.ts";
import { printedNodes } from "./cards/print.ts";
import { readSetting } from "./cards/settings.ts";
import { acceptTitleCalls, readTitleElements } from "./cards/title.ts";
import { checkUnknownCards } from "./cards/unknown.ts";
import type { Circuit, NetLabel } from "./circuit.ts";
import type { Deck } from "./deck.ts";
import { finishCouplings } from "./finish-couplings.ts";
import { finishSources } from "./finish-sources.ts";
import { expand } from "./hierarchy/expand.ts";
import { topScope } from "./hierarchy/scope.ts";
import { quoted } from "./problems.ts";

function checkCalled(deck: Deck): void {
  const uncalled = [...deck.top.subcircuits.values()].at(-1);
  if (!uncalled || deck.nodes.table.list.count > 1 || deck.top.cards.count > deck.deferred.count) return;
  deck.problems.add("error", {
    code: "nothing-called",
    message: `The netlist defines subcircuits, such as ${quoted(uncalled.name)}, but calls none, so it has no elements.`,
    hint: "Add an X card that calls the top one, here or in a second netlist with the supplies.",
    ...uncalled.place,
  });
}

/** The nets that OpenROAD's comments name. A file's title labels the first node that the file creates. */
function netLabels({ nodes, sinkPins }: Deck, count: number): NetLabel[] {
  const titles = [...nodes.netOfFile].map(([file, name]) => ({
    node: nodes.file.subarray(0, count).indexOf(file, 1),
    name,
  }));
  return [...titles, ...sinkPins.values()].filter(({ node }) => node > 0);
}

/** Does all that had to wait for the last file. Yields now and then. Errors are left in `deck.problems`. */
export function* finish(deck: Deck): Generator<void, Circuit> {
  const top = topScope(deck.top);
  deck.eachCard(deck.settings, (card) => readSetting(deck, card, top));
  acceptTitleCalls(deck);
  yield* expand(deck, top);
  readTitleElements(deck, top);
  tieGroundNets(deck);
  addShunts(deck);
  checkUnknownCards(deck);
  checkCalled(deck);

  const nodes = deck.nodes.table.list.finish();
  const inductors = deck.inductors.finish();
  const waveforms = deck.waveforms.finish();
  const drawing = deck.drawing.finish(deck.resistors.names.count);
  const labels = netLabels(deck, nodes.count);
  return {
    files: deck.files,
    nodes,
    nodeFile: deck.nodes.file.subarray(0, nodes.count),
    nodeLine: deck.nodes.line.subarray(0, nodes.count),
    resistors: deck.resistors.finish(),
    capacitors: deck.capacitors.finish(),
    inductors,
    couplings: finishCouplings(deck, inductors),
    voltageSources: finishSources(deck, deck.voltageSources, deck.voltageWaveforms, waveforms),
    currentSources: {
      ...finishSources(deck, deck.currentSources, deck.currentWaveforms, waveforms),
      instances: deck.instances.finish(),
    },
    waveforms,
    tran: deck.tran,
    ...finishInitial(deck),
    printed: printedNodes(deck),
    ...(deck.dspfFiles.size > 0 && { layout: finishLayout(deck) }),
    ...(drawing && { drawing }),
    ...(labels.length > 0 && { labels }),
    diagnostics: deck.problems.list(),
  };
}
