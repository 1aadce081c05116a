import { parseAmount } from "@gridgate/inputs";
import { counted, diagnosticsText, printable } from "@gridgate/report";
import { InputError, type Probed, probeNetlist } from "@gridgate/signoff";
import { wantsColor } from "./color.ts";

export interface ProbeFlags {
  readonly at?: string;
  readonly tolerance: string;
}

/** `gridgate probe`. */
export async function probe(netlist: string, node: string, { at, tolerance }: ProbeFlags): Promise<void> {
  const width = quantity("--tolerance", tolerance, "V", "a voltage above zero, such as 1mV");
  const time = at === undefined ? undefined : quantity("--at", at, "s", "a time such as 1.5ns");
  const probed = await probeNetlist(netlist, node, { margin: width / 2, time });
  process.stderr.write(diagnosticsText(probed.diagnostics, wantsColor(process.stderr)));
  process.stdout.write(`${probeLines(probed, at ?? "DC", width).join("\n")}\n`);
}

function quantity(flag: string, text: string, unit: "V" | "s", expected: string): number {
  const amount = parseAmount(text, unit);
  if (amount && !amount.relative && (unit === "s" || amount.value > 0)) return amount.value;
  throw new InputError({ code: "bad-value", message: `${flag} must be ${expected}, but is "${text}".` });
}

function probeLines(probed: Probed, when: string, width: number): string[] {
  const { volts, margin, confidence, nominal, walks, steps, doubtful } = probed;
  const title = `${printable(probed.node)} at ${when}`;
  if (walks === 0) return [`${title}: ${volts} V, held by a supply`];
  const decimals = Math.min(12, Math.max(4, 1 - Math.floor(Math.log10(margin || width))));
  const shown = (value: number): string => `${value.toFixed(decimals)} V`;
  const departure = (1000 * Math.abs(volts - nominal)).toFixed(decimals - 3);
  return [
    `${title}: about ${shown(volts)}, ${departure} mV ${volts < nominal ? "below" : "above"} its nominal ${nominal} V`,
    `${100 * confidence}% confidence interval: ${shown(volts - margin)} to ${shown(volts + margin)}, ` +
      `from ${counted(walks, "random walk")} of ${counted(Math.round(steps / walks), "step")} on average`,
    ...(2 * margin > width ? ["The walks reached their limit of steps before the interval met --tolerance."] : []),
    ...(doubtful ? ["The walks gained very unevenly, or all the same, so the interval may be too narrow."] : []),
    "This is an estimate, not a bound or a verdict. For a proof, run gridgate check.",
  ];
}
