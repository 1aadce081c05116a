import { lstatSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { type Circuit, InputError } from "@gridgate/netlist";
import { copyFile } from "@gridgate/report";
import type { GridResult, Result } from "@gridgate/results";
import type { Config, GridConfig } from "@gridgate/signoff";
import { parseConfig, readGridCircuit } from "@gridgate/signoff";

/** The config that a stored report was made with, as if it lay where it did then. One of netlists alone has none. */
export function storedConfig({ config, configText }: Result, present: Config): Config | undefined {
  if (!config || configText === undefined) return present.file ? undefined : present;
  try {
    return parseConfig(configText, config, dirname(resolve(present.base ?? ".", config.path)));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError({
      code: "bad-baseline",
      message: `The baseline's config cannot be read: ${error.message}`,
      hint: "Make the baseline again with this version of gridgate.",
    });
  }
}

/** A grid read from the copies in a report's folder. Nothing, unless each has the hash that the report gives for it. */
export async function storedCircuit(
  folder: string,
  { inputs }: GridResult,
  config: GridConfig,
  options: { readonly base?: string; readonly signal?: AbortSignal },
): Promise<Circuit | undefined> {
  const copies = new Map<string, string>();
  for (const file of inputs) {
    const copy = join(folder, copyFile(file));
    if (lstatSync(copy, { throwIfNoEntry: false })?.isFile()) copies.set(resolve(options.base ?? ".", file.path), copy);
  }
  try {
    const circuit = await readGridCircuit({ ...config, sectionFiles: undefined }, { ...options, copies });
    const stated = new Map(inputs.map(({ path, sha256 }) => [path, sha256]));
    return circuit.files.every(({ path, sha256 }) => stated.get(path) === sha256) ? circuit : undefined;
  } catch (error) {
    if (error instanceof InputError || options.signal?.aborted) return undefined;
    throw error;
  }
}
