import type { Locate } from "@gridgate/inputs";
import type { Circuit, InputFile, Location } from "@gridgate/netlist";
import type { Tolerances } from "./limits.ts";
import type { CheckSettings, GridSettings, WaiverSettings } from "./schema.ts";

export interface Config {
  readonly file?: InputFile;
  readonly text?: string;
  /** Shown paths are relative to `base`, and no input may lie outside `root`. */
  readonly base?: string;
  readonly root?: string;
  readonly grids: readonly GridConfig[];
}

export interface GridConfig extends Omit<GridSettings, "checks"> {
  /** `netlist` as absolute paths. */
  readonly paths: readonly string[];
  /** `loads` and `pads` as absolute paths. */
  readonly tables?: Readonly<Record<"loads" | "pads", readonly string[]>>;
  /** The absolute path of each file that a check's section names, and where the first such section stands. */
  readonly sectionFiles?: ReadonlyMap<string, Partial<Location>>;
  /** What the config's own paths are relative to. */
  readonly folder?: string;
  /** Checked in place of the files, by a search for a fix. */
  readonly circuit?: Circuit;
  /** Without a config file, the checks depend on what the netlist holds. */
  readonly checks: readonly CheckConfig[] | { readonly limit: NonNullable<CheckSettings["limits"]["drop"]> };
  readonly locate: Locate;
}

export interface CheckConfig extends Omit<CheckSettings, "waivers" | "tolerance">, Tolerances {
  readonly waivers?: readonly Waiver[];
  readonly locate: Locate;
}

export interface Waiver extends WaiverSettings {
  /** Decided once, when the config is read, so that a run that passes midnight agrees with itself. */
  readonly expired: boolean;
}

/** The checks that the config spells out. A grid with only a limit gets its check once it has been read. */
export function listedChecks({ checks }: GridConfig): readonly CheckConfig[] {
  return "limit" in checks ? [] : checks;
}

export function isRiskiest(nodes: CheckSettings["nodes"]): nodes is { riskiest: number } {
  return typeof nodes === "object" && !Array.isArray(nodes);
}

/** The files that a config names for a grid, without what they include. */
export function namedFiles({ paths, tables, sectionFiles }: GridConfig): string[] {
  return [...paths, ...Object.values(tables ?? {}).flat(), ...(sectionFiles?.keys() ?? [])];
}
