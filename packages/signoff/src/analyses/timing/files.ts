import { resolve } from "node:path";
import { type Circuit, InputError, type InputFile, type ReadOptions, readText } from "@gridgate/netlist";
import type { Source } from "@gridgate/timing";
import type { GridConfig } from "../../config/config.ts";
import { timingFiles } from "../../config/timing-schema.ts";
import type { Model } from "../../model.ts";

/** About the longest string that V8 holds. */
const MAX_BYTES = 500e6;

/** A file is read once, so that the text that is analysed is the one that was hashed. */
const contents = new WeakMap<InputFile, { readonly path: string; readonly text: string }>();

/** The circuit with its checks' timing files among its inputs. */
export function withTimingFiles(circuit: Circuit, config: GridConfig, options: ReadOptions): Circuit {
  const files = new Map<string, InputFile>();
  for (const check of "limit" in config.checks ? [] : config.checks) {
    for (const path of timingFiles(check).map((name) => resolve(config.folder ?? ".", name))) {
      if (files.has(path)) continue;
      try {
        const { text, file } = readText(path, options, MAX_BYTES);
        contents.set(file, { path, text });
        files.set(path, file);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        const [problem] = error.diagnostics;
        throw problem.code === "missing-file" ? new InputError({ ...problem, ...check.locate("timing") }) : error;
      }
    }
  }
  return { ...circuit, files: [...circuit.files, ...files.values()] };
}

/** A file that `withTimingFiles` has read, by its name in the config, and its place among the circuit's files. */
export function sourceOf({ config, grid }: Model, name: string): Source & { readonly index: number } {
  const wanted = resolve(config.folder ?? ".", name);
  for (const [index, file] of grid.circuit.files.entries()) {
    const content = contents.get(file);
    if (content?.path === wanted) return { text: content.text, file: file.path, index };
  }
  throw new Error(`${name} was not read with its grid.`);
}
