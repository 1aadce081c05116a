import type { CheckConfig, KeyPath } from "../config/config.ts";
import type { Electromigration } from "../config/lifetime-schema.ts";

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

/** Where a check's `electromigration` may give the same grid a longer life than it did. */
export function milderWear(past: CheckConfig, now: CheckConfig): { key: KeyPath; message: string }[] {
  const [before, after] = [past.electromigration, now.electromigration];
  if (!before || !after) return [];
  const finding = (path: string, message: string): { key: KeyPath; message: string } => ({
    key: ["electromigration", ...path.split(".")],
    message,
  });
  if (!before.black !== !after.black) return [finding(after.black ? "black" : "korhonen", "The law of wear changed.")];
  const findings = Object.entries(EASIER).flatMap(([path, way]) => {
    const [was, is] = [numberAt(before, path), numberAt(after, path)];
    const isSame = Math.abs(is - was) <= 1e-12 * was;
    if (isSame || (way !== "changed" && is > was !== (way === "rose"))) return [];
    return finding(path, `"electromigration.${path}" ${way}, which may ask less of the grid.`);
  });
  if (before.failure === "first" && after.failure === "mesh") {
    findings.push(finding("failure", "A chip may now live on with open wires."));
  }
  if (now.analysis === "lifetime" && past.window !== now.window) {
    findings.push({ key: ["window"], message: "The loads are now averaged over another window." });
  }
  return findings;
}

/** A number that is left out is 0. */
function numberAt(section: Electromigration, path: string): number {
  const found = path.split(".").reduce<unknown>((within, name) => Object(within)[name], section);
  return typeof found === "number" ? found : 0;
}
