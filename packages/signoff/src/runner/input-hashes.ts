// Reports and shards store these hashes, so equal settings must keep their hash from release to release.

import { createHash } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import { type KeyPath, schemasAt } from "@gridgate/inputs";
import type { Circuit } from "@gridgate/netlist";
import type { CheckResult } from "@gridgate/results";
import * as z from "zod/mini";
import type { CheckConfig, GridConfig } from "../config/config.ts";
import { configSchema } from "./load.ts";

/** The keys of a grid that are hashed on their own, or that say nothing about a check's result. */
const APART = "name netlist loads pads paths tables sectionFiles folder checks locate currents coordinates fix circuit";

/** The order of the keys in each mapping of stored hashes. Any later key comes first, in alphabetical order. */
const RELEASED_ORDER = `analysis step window instants measure limits name match layer peak duty box max average balanced
  percentile distribution shared sources groups modes blocks exclusions power most pattern dbu mean
  drop overshoot bounce undershoot collapse current clamps nodes voltage resistance metric ceiling reason expires expired
  refine leakage esd electromigration timing tolerance toleranceShare waivers value relative unit
  failure failed confidence life density temperature exponent blech activation sigma black korhonen
  diffusivity modulus volume charge stress lifetime delay liberty design paths taps slew load switching exclusive
  sheet thickness limit layers solver`.split(/\s+/);

/** The keys that stored hashes hold even at their defaults. Any later key counts only where it has another value. */
const RELEASED_DEFAULTS = ["measure", "nodes", "refine", "most", "failure", "failed", "confidence"];

export function inputHashes(grid: GridConfig, check: CheckConfig, circuit?: Circuit): CheckResult["inputs"] {
  const hash = (content: unknown): string => createHash("sha256").update(JSON.stringify(content)).digest("hex");
  const schema = configSchema();
  const { currents, coordinates } = grid;
  const others = Object.fromEntries(Object.entries(grid).filter(([key]) => !APART.split(" ").includes(key)));
  const own = { ...check, name: undefined, timeout: undefined, hasDefaultTolerance: undefined };
  const settings = [
    canonical(currents, schema, ["grids", 0, "currents"]),
    canonical(coordinates, schema, ["grids", 0, "coordinates"]),
    // A check that `--limit` stands for comes from no schema, and keeps the order that `checksOf` gives it.
    "limit" in grid.checks ? own : canonical(own, schema, ["grids", 0, "checks", 0]),
    ...Object.entries(canonical(others, schema, ["grids", 0]) as object),
  ];
  return { netlist: hash(circuit?.files.map((file) => file.sha256) ?? []), settings: hash(settings) };
}

/** The value at `path` with its keys in a fixed order, and without those that are left at their defaults. */
function canonical(value: unknown, schema: z.ZodMiniType, path: KeyPath): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map((item, index) => canonical(item, schema, [...path, index]));
  const isDefault = (key: string, own: unknown): boolean =>
    schemasAt(schema, [...path, key]).some(
      (found) => found instanceof z.ZodMiniDefault && isDeepStrictEqual(found.def.defaultValue, own),
    );
  const entries = Object.entries(value)
    .filter(([key, own]) => RELEASED_DEFAULTS.includes(key) || !isDefault(key, own))
    .sort(([a], [b]) => RELEASED_ORDER.indexOf(a) - RELEASED_ORDER.indexOf(b) || (a < b ? -1 : 1));
  return Object.fromEntries(entries.map(([key, own]) => [key, canonical(own, schema, [...path, key])]));
}
