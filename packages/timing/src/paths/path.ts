import type { Location } from "@gridgate/netlist";

/** One pin of a reported path. Times are in seconds; what the report leaves out is absent. */
export interface Point extends Location {
  /** Empty for a port. */
  readonly instance: string;
  readonly cell: string;
  readonly pin: string;
  readonly edge?: number;
  readonly time: number;
  readonly slew?: number;
  load?: number;
}

/** A setup check. */
export interface ReportedPath extends Location {
  /** From the clock's source or an input to the endpoint. */
  readonly launch: readonly Point[];
  /** From the clock's source to the capturing register, with times on the same scale. */
  readonly capture: readonly Point[];
  readonly slack: number;
  /** From the launching edge to the capturing one. JSON leaves it out, so there it is less any uncertainty. */
  readonly cycle?: number;
  /** Whether a propagated clock is given as one delay, without its cells. */
  readonly hidesClock: boolean;
}

export const REPORT_COMMAND =
  "Write it with: report_checks -path_delay max -format full_clock_expanded -fields {input_pins slew cap} -digits 4";

/** Splits `top/u1/A` at its last slash. */
export function splitPin(name: string): { instance: string; pin: string } {
  const slash = name.lastIndexOf("/");
  return { instance: name.slice(0, Math.max(0, slash)), pin: name.slice(slash + 1) };
}
