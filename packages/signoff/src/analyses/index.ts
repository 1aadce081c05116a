import type { Analysis } from "@gridgate/results";
import type { Section } from "../config/section.ts";
import { ESD } from "./esd/index.ts";
import { LEAKAGE } from "./leakage/index.ts";
import { LIFETIME, VECTORLESS_LIFETIME } from "./lifetime/index.ts";
import type { Method } from "./method.ts";
import { STATIC } from "./static.ts";
import { TIMING } from "./timing/index.ts";
import { TRANSIENT } from "./transient/index.ts";
import { VECTORLESS } from "./vectorless/index.ts";
import { VECTORLESS_DC } from "./vectorless-dc.ts";

/** Every analysis, by its name in a config. Messages and the JSON Schema list them in this order. */
export const ANALYSES: Record<Analysis, Method> = {
  static: STATIC,
  transient: TRANSIENT,
  "vectorless-dc": VECTORLESS_DC,
  vectorless: VECTORLESS,
  lifetime: LIFETIME,
  "vectorless-lifetime": VECTORLESS_LIFETIME,
  leakage: LEAKAGE,
  esd: ESD,
  timing: TIMING,
};

/** The names of the analyses that pass a test. */
export function analysesWhere(test: (method: Method) => unknown): Analysis[] {
  return (Object.keys(ANALYSES) as Analysis[]).filter((name) => test(ANALYSES[name]));
}

/** Each section, with the analyses that take it. */
export function sections(): [Section, Analysis[]][] {
  const all = new Set(Object.values(ANALYSES).flatMap(({ section }) => section ?? []));
  return [...all].map((section) => [section, analysesWhere((method) => method.section === section)]);
}
