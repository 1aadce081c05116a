import { dirname, resolve } from "node:path";
import { type InputFile, readText } from "@gridgate/netlist";
import type { Config, KeyPath } from "./config.ts";
import { findConflicts } from "./conflicts.ts";
import { lifeTolerance } from "./lifetime-schema.ts";
import { DEFAULT_TOLERANCE } from "./limits.ts";
import { configSchema } from "./schema.ts";
import { timingFiles } from "./timing-schema.ts";
import { parseYaml } from "./yaml.ts";

const MAX_BYTES = 1 << 20;

/** Reads and validates a config file. Throws an `InputError` that lists its problems by line. */
export function loadConfig(path: string, options: { base?: string; root?: string } = {}): Config {
  const { text, file } = readText(path, options, MAX_BYTES);
  return { ...parseConfig(text, file, dirname(resolve(path))), ...options };
}

/** The config in a text, whose paths are relative to `folder`. */
export function parseConfig(written: string, file: InputFile, folder: string): Config {
  const { content, text, locate, refuse } = parseYaml(written, file, configSchema, "config");
  const conflicts = findConflicts(content.grids, locate);
  if (conflicts.length > 0) throw refuse(conflicts);

  const today = new Date().toISOString().slice(0, 10);
  const absolute = (names: readonly string[] = []): string[] => names.map((name) => resolve(folder, name));
  const grids = content.grids.map((grid, g) => ({
    ...grid,
    paths: absolute(grid.netlist),
    tables: {
      loads: absolute(grid.loads),
      pads: absolute(grid.pads),
      timing: absolute(grid.checks.flatMap(timingFiles)),
    },
    folder,
    locate: (...keys: KeyPath) => locate("grids", g, ...keys),
    checks: grid.checks.map(({ waivers, tolerance, ...check }, c) => ({
      ...check,
      tolerance: tolerance && !tolerance.relative ? tolerance.value : DEFAULT_TOLERANCE,
      ...lifeTolerance(check),
      ...(tolerance?.relative && { toleranceShare: tolerance.value }),
      ...(waivers && { waivers: waivers.map((waiver) => ({ ...waiver, expired: (waiver.expires ?? today) < today })) }),
      locate: (...keys: KeyPath) => locate("grids", g, "checks", c, ...keys),
    })),
  }));
  return { file, text, grids };
}
