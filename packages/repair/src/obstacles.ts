import type { Diagnostic } from "@gridgate/netlist";
import type { GridResult } from "@gridgate/results";
import type { GridConfig } from "@gridgate/signoff";
import type { Searched } from "./search.ts";
import { type Levers, spent } from "./sizing/levers.ts";

const SPENT = 0.995;

/** What keeps a grid from passing after its search. */
export function whatStopped(config: GridConfig, levers: Levers, found: Searched, result: GridResult): Diagnostic[] {
  const stop = (code: string, message: string, hint: string, ...key: (string | number)[]): Diagnostic => ({
    severity: "warning",
    code,
    message,
    hint,
    ...config.locate(...key),
  });
  if (result.islands.length > 0) {
    const hint = "Connect it in the netlist. A fix widens wires, and draws none.";
    return [stop("fix-out-of-reach", "Part of the grid has no path to a pad.", hint, "netlist")];
  }
  if (found.usage <= 1 && levers.count > 0) {
    const open = result.checks.findIndex(({ verdict }) => verdict !== "pass");
    const message = `The check "${result.checks[open]?.name}" does not pass, and the search has nothing more to go on.`;
    const hint =
      "ESD and timing checks are not worked on. Give an undecided check a longer timeout or a smaller tolerance.";
    return [stop("fix-unproved", message, hint, "checks", open)];
  }
  const limit = (what: string, ...key: (string | number)[]): Diagnostic =>
    stop("fix-limit", `${what}.`, `Raise "${key.at(-1)}" under "fix", or allow other means.`, "fix", ...key);
  const { sizes, step } = found;
  const isHeld = (lever: number): boolean =>
    sizes[lever] > SPENT * levers.most[lever] && (step?.appeal[lever] ?? 0) > 1;
  const held = sizes.map((_, lever) => Number(isHeld(lever)));
  const widest = held.subarray(0, levers.widths).indexOf(1);
  const limits = [
    ...levers.allowances
      .filter((allowance) => spent(allowance, sizes) > SPENT)
      .map(({ key }) => limit(`The budget of ${key[0] === "metal" ? "metal" : "decap"} is used up`, ...key)),
    ...(widest < 0 ? [] : [limit(`The wires that help are at their limit of ${levers.most[widest]}x`, "widen")]),
    ...(held.includes(1, levers.widths) ? [limit("The decaps that help are at their limit", "decap", "each")] : []),
  ];
  if (limits.length > 0) return limits;
  const hint = "The cause is in the package, the loads or frozen wires. Noise in time may need decap: see fix.decap.";
  return [stop("fix-out-of-reach", "Nothing that may be changed lowers the worst noise further.", hint, "fix")];
}
