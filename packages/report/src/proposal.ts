import type { Location } from "@gridgate/netlist";
import { code, paragraph, table } from "./markdown-text.ts";
import { counted, place, printable, type Quote } from "./text.ts";

/** Changes that help a grid which does not pass. No verdict rests on them. */
export interface Proposal {
  readonly grid: string;
  /** Whether every check of the grid passed with all the changes made, of which `top` may be only some. */
  readonly proved: boolean;
  /** Whether some of those checks hold only at a confidence, which is no proof. */
  readonly isStatistical: boolean;
  /** How many resistors are widened, and the area that adds as a share of the grid's metal. */
  readonly wires: number;
  readonly metal: number;
  /** How many decaps are added, and their sum. */
  readonly decaps: number;
  readonly farads: number;
  /** The changes that help most, by an estimate. */
  readonly top: readonly ProposedChange[];
}

/** A wider resistor, located at its card, or a new decap, located where its node first appears. */
export interface ProposedChange extends Location {
  readonly action: "widen" | "decap";
  readonly element: string;
  readonly from: string;
  readonly to: string;
  /** In ohms or farads. */
  readonly before: number;
  readonly after: number;
  /** As a share of the grid's metal. */
  readonly cost: number;
}

const rounded = (value: number): number => Number(value.toPrecision(3));

function capacitance(farads: number): string {
  return farads < 1e-9 ? `${rounded(1e12 * farads)} pF` : `${rounded(1e9 * farads)} nF`;
}

function totals({ wires, metal, decaps, farads }: Proposal): string {
  const parts = [
    wires > 0 && `${counted(wires, "resistor")} widened, for ${rounded(100 * metal)}% more metal`,
    decaps > 0 && `${counted(decaps, "decap")} added, ${capacitance(farads)} in all`,
  ];
  return parts.filter(Boolean).join("; ") || "no change found";
}

function changeText({ action, element, from, to, before, after }: ProposedChange, quote: Quote): string {
  if (action === "decap") return `Add ${capacitance(after)} from ${quote(from)} to ${quote(to)}`;
  return `Widen ${quote(element)} ${Number((before / after).toFixed(3))}x, from ${rounded(before)} to ${rounded(after)} Ω`;
}

function unlisted({ wires, decaps, top }: Proposal): number {
  return wires + decaps - top.length;
}

export function proposalLines(proposal: Proposal): string[] {
  const rows = proposal.top.map((change) => `  ${changeText(change, printable)}  ${place(change)}`);
  const more = unlisted(proposal) > 0 ? [`  and ${counted(unlisted(proposal), "more change")}`] : [];
  return [`Grid ${printable(proposal.grid)}: ${totals(proposal)}`, ...rows, ...more];
}

export function proposalMarkdown(proposal: Proposal): string {
  const { grid, proved, isStatistical, top } = proposal;
  const status = proved
    ? `With all of these changes made, every check of this grid passes${isStatistical ? ", the statistical ones at their confidence" : ""}.`
    : "The checks have not been shown to pass with these changes.";
  const rows = top.map((change) => [changeText(change, code), code(place(change))]);
  const rest = unlisted(proposal) > 0 ? `Not listed: ${counted(unlisted(proposal), "more change")}. ` : "";
  return (
    paragraph(
      `### 🔧 Suggested fix for ${code(grid)}: ${proved ? (isStatistical ? "passes" : "proved") : "not proved"}`,
    ) +
    paragraph(`${totals(proposal)}. ${status}`) +
    table(["Change, most useful first", "Where"], rows, "ll") +
    paragraph(`${rest}\`gridgate fix\` writes the edited netlists and a patch.`)
  );
}
