import { dirname, resolve } from "node:path";
import { type Locate, optional, parseYaml } from "@gridgate/inputs";
import { type InputFile, type Location, readText } from "@gridgate/netlist";
import { ANALYSES, analysesWhere, sections } from "../analyses/index.ts";
import type { CheckConfig, Config, GridConfig } from "../config/config.ts";
import { DEFAULT_TOLERANCE } from "../config/limits.ts";
import { configSchemaWith } from "../config/schema.ts";
import { findConflicts } from "./conflicts.ts";

const MAX_BYTES = 1 << 20;

/** The schema of a config, with the section of every analysis. */
export function configSchema(): ReturnType<typeof configSchemaWith> {
  const keys = sections().map(([{ key, help, schema }, takers]) => [
    key,
    optional(`For analysis: ${takers.join(" and ")}. ${help}`, schema),
  ]);
  return configSchemaWith(analysesWhere(Boolean), Object.fromEntries(keys));
}

/** Reads and validates a config file. Throws an `InputError` that lists its problems by line. */
export function loadConfig(path: string, options: { base?: string; root?: string } = {}): Config {
  const { text, file } = readText(path, options, MAX_BYTES);
  return { ...parseConfig(text, file, dirname(resolve(path))), ...options };
}

/** The config in a text, whose paths are relative to `folder`. */
export function parseConfig(written: string, file: InputFile, folder: string): Config {
  const { content, text, locate, refuse } = parseYaml(written, file, configSchema(), "config");
  const conflicts = findConflicts(content.grids, locate);
  if (conflicts.length > 0) throw refuse(conflicts);

  const today = new Date().toISOString().slice(0, 10);
  const absolute = (names: readonly string[] = []): string[] => names.map((name) => resolve(folder, name));
  const grids = content.grids.map((grid, g): GridConfig => {
    const sectionFiles = new Map<string, Partial<Location>>();
    const checks = grid.checks.map((written, c): CheckConfig => {
      const { waivers, tolerance, ...check } = written;
      const method = ANALYSES[check.analysis];
      const within: Locate = (...keys) => locate("grids", g, "checks", c, ...keys);
      for (const path of absolute(method.files?.(written))) {
        if (!sectionFiles.has(path)) sectionFiles.set(path, within(method.section?.key ?? "analysis"));
      }
      return {
        ...check,
        tolerance: tolerance && !tolerance.relative ? tolerance.value : DEFAULT_TOLERANCE,
        hasDefaultTolerance: tolerance?.relative ?? true,
        toleranceShare: tolerance?.relative ? tolerance.value : method.toleranceShare?.(written),
        ...(waivers && {
          waivers: waivers.map((waiver) => ({ ...waiver, expired: (waiver.expires ?? today) < today })),
        }),
        locate: within,
      };
    });
    const [paths, tables] = [absolute(grid.netlist), { loads: absolute(grid.loads), pads: absolute(grid.pads) }];
    return { ...grid, paths, tables, sectionFiles, folder, locate: (...keys) => locate("grids", g, ...keys), checks };
  });
  return { file, text, grids };
}
