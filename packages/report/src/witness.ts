import { type Circuit, GROUND, initialCards, nameAt, spiceNode, writeElements } from "@gridgate/netlist";
import { type CheckDetail, METRIC_RULES, type Witness, type WitnessTiming } from "@gridgate/results";
import { printable } from "./text.ts";

const GRID_KINDS = ["resistors", "capacitors", "inductors", "couplings", "voltageSources"] as const;

/** ngspice's own step control misses ringing of a few millivolts on a supply of a volt, so its step is capped. */
const MIN_SUBSTEPS = 8;

export type WitnessWriter = (detail: CheckDetail, witness: Witness) => Iterable<Uint8Array>;

/**
 * Writes `<grid>.<check>.<metric>.witness.sp`: a deck that `ngspice -b` runs, and that prints `noise` in volts, or a
 * metric in another unit under its own name.
 * The cards of a grid are rendered once for all its witnesses in a row.
 */
export function witnessWriter(): WitnessWriter {
  let rendered: { readonly circuit: Circuit; readonly cards: readonly Uint8Array[] } | undefined;
  return function* (detail, witness) {
    const { circuit } = detail;
    if (rendered?.circuit !== circuit) rendered = { circuit, cards: [...writeElements(circuit, GRID_KINDS)] };
    yield lines(header(detail, witness));
    yield* rendered.cards;
    yield lines(["* The witness's currents"]);
    yield* writeElements(witness.circuit, ["currentSources"]);
    yield lines(measurement(circuit, witness));
  };
}

function lines(texts: readonly string[]): Uint8Array {
  return Buffer.from(`${texts.join("\n")}\n`);
}

function header({ grid, check, subjects }: CheckDetail, { metric, subject, value }: Witness): string[] {
  const name = printable(nameAt(subjects.names, subject), 200);
  return [
    `* gridgate witness for ${printable(`${grid} / ${check}`, 200)}`,
    `* These currents cause ${value.toPrecision(7)} ${METRIC_RULES[metric].unit} of ${metric} at ${name}`,
    ...(metric === "delay" ? ["* The noise that is printed is the supply lost at that endpoint's cell"] : []),
    "* To replay them: ngspice -b <this file>",
  ];
}

function measurement(circuit: Circuit, witness: Witness): string[] {
  const { metric, node, reference, gain, sign, unloaded, timing, floating } = witness;
  const name = gain === undefined ? "noise" : metric;
  const voltages = (reference === GROUND ? [node] : [node, reference]).map((at) => `v(${spiceNode(circuit, at)})`);
  return [
    ...(floating.length > 0 ? ["* Parts with no DC path to node 0"] : []),
    // The leading 0 keeps these names apart from any that `writeElements` makes or keeps.
    ...floating.map((part, i) => `Rtie__0${i} ${spiceNode(circuit, part)} 0 1e9`),
    ...(timing?.initial ? initialCards(circuit) : []),
    ".options noinit",
    ".control",
    `save ${voltages.join(" ")}`,
    ...analysis(name, `${sign * (gain ?? 1)} * (${voltages.join(" - ")} - (${unloaded}))`, timing, circuit),
    `print ${name}`,
    "quit",
    ".endc",
    ".end",
  ];
}

/** The commands that leave the measure of `expression` in `name`. */
function analysis(name: string, expression: string, timing: WitnessTiming | undefined, circuit: Circuit): string[] {
  if (!timing) return ["op", `let ${name} = ${expression}`];
  const { step, stop, resolution, measure } = timing;
  const uic = timing.initial && circuit.tran?.uic ? " uic" : "";
  const tran = `tran ${seconds(step)} ${seconds(stop)} 0 ${seconds(Math.min(resolution, step / MIN_SUBSTEPS))}${uic}`;
  const wave = `let wave = ${expression}`;
  switch (measure) {
    case "end":
      return [tran, wave, `let ${name} = wave[length(wave) - 1]`];
    case "mean":
      return [tran, "linearize", wave, `let ${name} = mean(wave[1,${Math.round(stop / step)}])`];
    case "peak":
      return [tran, wave, `let ${name} = vecmax(wave)`];
    case "average":
      return [tran, wave, "let area = integ(wave)", `let ${name} = area[length(area) - 1] / ${seconds(stop)}`];
    case "rms":
      return [
        tran,
        wave,
        "let area = integ(wave * wave)",
        `let ${name} = sqrt(area[length(area) - 1] / ${seconds(stop)})`,
      ];
  }
}

function seconds(value: number): number {
  return Number(value.toPrecision(12));
}
