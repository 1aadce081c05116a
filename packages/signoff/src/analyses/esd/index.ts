import { isDeepStrictEqual } from "node:util";
import { type Circuit, nameAt } from "@gridgate/netlist";
import type { Clamp } from "@gridgate/reliability";
import { measured } from "@gridgate/results";
import type { CheckConfig } from "../../config/config.ts";
import { settingsOf } from "../../config/section.ts";
import { onPresentNetlist } from "../changed-section.ts";
import type { ListLoosening, Method } from "../method.ts";
import { analyseEsd, clampsOf, esdScope } from "./analyse.ts";
import { ESD_SECTION } from "./section.ts";

export const ESD: Method = {
  metrics: ["stress"],
  timeKeys: [],
  section: ESD_SECTION,
  currents: "section",
  sharding: "nodes",
  conflicts({ nodes }, refuse): void {
    if (Array.isArray(nodes)) return;
    const hint = 'Add a pattern, such as nodes: "io_*".';
    refuse("missing-key", ["nodes"], 'An esd check needs its pads listed under "nodes".', hint);
  },
  // A discharge solves only the nets that have clamps.
  memory: () => ({ solver: "none" }),
  loosened(past, now, list, circuits): void {
    const { circuit, pastCircuit, nodeNow } = circuits;
    if (!circuit || !pastCircuit || !nodeNow || !circuits.hasRun?.(past) || !settingsOf(past, ESD_SECTION)) {
      const onPresent = onPresentNetlist(ESD_SECTION, (before, after, own, present) =>
        milderDischarge(before, after, own, present, clampsOf({ circuit: present }, before)),
      );
      onPresent(past, now, list, circuits);
      return;
    }
    const before = clampsOf({ circuit: pastCircuit }, past).map((clamp) => ({ ...clamp, node: nodeNow(clamp.node) }));
    milderDischarge(past, now, list, circuit, before);
  },
  scope: esdScope,
  analyse: analyseEsd,
};

/** `before` has the baseline's clamps, on the present nodes. */
function milderDischarge(
  past: CheckConfig,
  now: CheckConfig,
  list: ListLoosening,
  circuit: Circuit,
  before: readonly Clamp[],
): void {
  const [was, is] = [past, now].map((check) => settingsOf(check, ESD_SECTION).current);
  const after = clampsOf({ circuit }, now);
  if (is < was) {
    list("budget", ["esd", "current"], `The discharge fell from ${measured(was, "A", 4)} to ${measured(is, "A", 4)}.`);
  }
  const earlier = new Map(before.map((clamp) => [clamp.node, clamp]));
  const stronger = after.find(({ node, volts, ohms }) => {
    const clamp = earlier.get(node);
    return !clamp || volts < clamp.volts || ohms < clamp.ohms;
  });
  if (stronger) {
    const change = earlier.has(stronger.node) ? "is stronger than it was" : "is new";
    list("budget", ["esd", "clamps"], `The clamp at ${nameAt(circuit.nodes, stronger.node)} ${change}.`);
  } else if (before.some(({ volts }) => volts !== before[0].volts) && !isDeepStrictEqual(before, after)) {
    // A clamp of higher voltage feeds the others, so even weakening it can lower a pad's stress.
    list("budget", ["esd", "clamps"], "Clamps of different voltages changed, which may lower the stress.");
  }
}
