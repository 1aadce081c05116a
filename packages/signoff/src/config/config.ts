import type { Circuit, InputFile, Location } from "@gridgate/netlist";
import type { Tolerances } from "./limits.ts";
import type { CheckSettings, GridSettings, WaiverSettings } from "./schema.ts";

export type KeyPath = readonly PropertyKey[];

/** Where a key, or the nearest one above it, stands in the config file. Empty if there is no file. */
export type Locate = (...path: KeyPath) => Partial<Location>;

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
  /** `loads`, `pads` and the files of timing checks, as absolute paths. */
  readonly tables?: Readonly<Record<"loads" | "pads", readonly string[]>> & { readonly timing?: readonly string[] };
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
