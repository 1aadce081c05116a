import type { CheckConfig } from "../../config/config.ts";
import { settingsOf } from "../../config/section.ts";
import type { ListLoosening } from "../method.ts";
import { ELECTROMIGRATION, type Electromigration } from "./section.ts";

type Way = "rose" | "fell" | "changed";

/** How each number must move to lengthen a life, or to ask less of it. Some can do so either way. */
const EASIER: Readonly<Record<string, Way>> = {
  failed: "rose",
  confidence: "fell",
  temperature: "fell",
  activation: "changed",
  sigma: "changed",
  "black.life": "rose",
  "black.density": "rose",
  "black.temperature": "rose",
  "black.exponent": "changed",
  "black.blech": "rose",
  "korhonen.diffusivity": "fell",
  "korhonen.modulus": "fell",
  "korhonen.volume": "changed",
  "korhonen.charge": "fell",
  "korhonen.stress": "rose",
};

/** Lists where a check's `electromigration` may give the same grid a longer life than it did. */
export function milderWear(past: CheckConfig, now: CheckConfig, list: ListLoosening): void {
  const [before, after] = [settingsOf(past, ELECTROMIGRATION), settingsOf(now, ELECTROMIGRATION)];
  if (!before) return;
  const listAt = (path: string, message: string): void =>
    list("analysis", ["electromigration", ...path.split(".")], message);
  if (!before.black !== !after.black) {
    listAt(after.black ? "black" : "korhonen", "The law of wear changed.");
    return;
  }
  for (const [path, way] of Object.entries(EASIER)) {
    const [was, is] = [numberAt(before, path), numberAt(after, path)];
    const isSame = Math.abs(is - was) <= 1e-12 * was;
    if (isSame || (way !== "changed" && is > was !== (way === "rose"))) continue;
    listAt(path, `"electromigration.${path}" ${way}, which may ask less of the grid.`);
  }
  if (before.failure === "first" && after.failure === "mesh")
    listAt("failure", "A chip may now live on with open wires.");
}

/** A number that is left out is 0. */
function numberAt(section: Electromigration, path: string): number {
  const found = path.split(".").reduce<unknown>((within, name) => Object(within)[name], section);
  return typeof found === "number" ? found : 0;
}
