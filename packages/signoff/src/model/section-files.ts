import { resolve } from "node:path";
import { readNamed } from "@gridgate/inputs";
import { type Circuit, type InputFile, type ReadOptions, readText } from "@gridgate/netlist";
import type { GridConfig } from "../config/config.ts";
import type { Model } from "./model.ts";

/** About the longest string that V8 holds. */
const MAX_BYTES = 500e6;

/** A file is read once, so that the text that is analysed is the one that was hashed. */
const contents = new WeakMap<InputFile, { readonly path: string; readonly text: string }>();

/** The circuit with the files of its checks' sections among its inputs. */
export function withSectionFiles(circuit: Circuit, { sectionFiles }: GridConfig, options: ReadOptions): Circuit {
  const files = [...(sectionFiles ?? [])].map(([path, place]) => {
    const { text, file } = readNamed(place, () => readText(path, options, MAX_BYTES));
    contents.set(file, { path, text });
    return file;
  });
  return { ...circuit, files: [...circuit.files, ...files] };
}

/** A file that `withSectionFiles` has read, by its name in the config, and its place among the circuit's files. */
export function sourceOf({ config, grid }: Model, name: string): { text: string; file: string; index: number } {
  const wanted = resolve(config.folder ?? ".", name);
  for (const [index, file] of grid.circuit.files.entries()) {
    const content = contents.get(file);
    if (content?.path === wanted) return { text: content.text, file: file.path, index };
  }
  throw new Error(`${name} was not read with its grid.`);
}
