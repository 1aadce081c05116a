import { isDeepStrictEqual } from "node:util";
import { type Circuit, InputError } from "@gridgate/netlist";
import type { CheckConfig } from "../config/config.ts";
import { type Section, settingsOf } from "../config/section.ts";
import type { ListLoosening, Method } from "./method.ts";

/**
 * A rule for `Method.loosened` that applies both versions of a section to the present netlist. Where that cannot be
 * done, any change is listed.
 */
export function onPresentNetlist(
  section: Section,
  compare: (past: CheckConfig, now: CheckConfig, list: ListLoosening, circuit: Circuit) => void,
): Method["loosened"] {
  return (past, now, list, { circuit }) => {
    const before = settingsOf(past, section);
    if (!before || isDeepStrictEqual(before, settingsOf(now, section))) return;
    try {
      if (circuit) return compare(past, now, list, circuit);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
    list("budget", [section.key], `"${section.key}" changed, and may now ask less of the grid.`);
  };
}
