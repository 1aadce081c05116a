import { createHash } from "node:crypto";
import type { Circuit } from "./circuit.ts";
import { Deck } from "./deck.ts";
import { InputError } from "./diagnostic.ts";
import { FileParser, type Include } from "./file-parser.ts";
import { finish } from "./finish.ts";

function refuseIncludes(includes: Iterable<Include>): void {
  for (const { place } of includes) {
    throw new InputError({
      code: "include-unavailable",
      message: "A netlist given as text cannot include files.",
      hint: "Read it from a file.",
      ...place,
    });
  }
}

/** Reads a small netlist from a string, which is taken to be complete. It touches no files. */
export function parseCircuit(text: string, path = "netlist.sp"): Circuit {
  const deck = new Deck();
  deck.files.push({ path, sha256: createHash("sha256").update(text).digest("hex") });
  let circuit: Circuit;
  try {
    const parser = new FileParser(deck, 0, 0);
    refuseIncludes(parser.push(Buffer.from(`${text}\n`)));
    refuseIncludes(parser.end());
    const steps = finish(deck);
    let step = steps.next();
    while (!step.done) step = steps.next();
    circuit = step.value;
  } catch (thrown) {
    throw deck.problems.before(thrown);
  }
  deck.problems.throwErrors();
  return circuit;
}
