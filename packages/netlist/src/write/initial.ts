import type { Circuit } from "../circuit.ts";
import { spiceNode } from "./spice-names.ts";

/** The `.ic` cards that go with `writeElements`, one for each node that has an initial voltage. */
export function initialCards(circuit: Circuit): string[] {
  return (circuit.initial?.nodes ?? []).map(({ index, value }) => `.ic v(${spiceNode(circuit, index)})=${value}`);
}
