import { existsSync, readdirSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, join, relative, resolve, sep } from "node:path";
import ts from "typescript";

/** Each package, and those that feed it directly. It may import them, and whatever they may import. */
const ARROWS: Record<string, readonly string[]> = {
  netlist: [],
  sparse: [],
  bounds: [],
  generator: [],
  results: ["netlist"],
  inputs: ["results"],
  report: ["results"],
  simulation: ["netlist", "sparse"],
  reduction: ["bounds"],
  reliability: ["simulation", "bounds"],
  timing: ["simulation", "reduction"],
  sketch: ["simulation", "reduction"],
  signoff: ["inputs", "reliability", "timing", "sketch"],
  shards: ["signoff"],
  baseline: ["signoff", "report"],
  repair: ["signoff", "report"],
  design: ["signoff", "report"],
  api: ["shards", "baseline", "repair"],
  cli: ["api", "generator", "design"],
  action: ["api"],
};

/** The folders of a package's `src`, lowest first. A file may import only from its own folder and from lower ones. */
const LAYERS: Record<string, readonly string[]> = {
  simulation: ["grid", "system", "time", "screening", "reuse", "krylov", "transient", "sensitivity", "walks"],
  signoff: ["config", "model", "jobs", "claims", "vectorless", "analyses", "runner", "survey"],
};

/** Any package's tests may also generate grids, and compare with the reference models. */
const [TEST_HELPER, REFERENCES] = ["generator", "test/reference"];

interface Manifest {
  readonly dependencies?: Record<string, string>;
  readonly devDependencies?: Record<string, string>;
}

/** One of a package's `src` and `test` folders, and what its files may import. */
interface Scope {
  readonly folders: readonly string[];
  readonly upstream: readonly string[];
  readonly declared: readonly string[];
}

/** An import, of types or values, static or not. `target` is the file that a relative one leads to. */
interface Import {
  readonly file: string;
  readonly line: number;
  readonly specifier: string;
  readonly target?: string;
}

/** A line for each import under `root`'s packages that breaks a rule. */
export function importProblems(root: string): string[] {
  const shared = Object.keys(manifest(root).devDependencies ?? {});
  return readdirSync(join(root, "packages")).flatMap((name) => {
    const home = join(root, "packages", name);
    if (!existsSync(join(home, "package.json"))) return [];
    if (!(name in ARROWS)) return [`packages/${name}: has no place in ARROWS (scripts/import-rules.ts)`];
    const { dependencies = {}, devDependencies = {} } = manifest(home);
    const source: Scope = { folders: [home], upstream: upstreamOf(name), declared: Object.keys(dependencies) };
    const tests: Scope = {
      folders: [home, resolve(root, REFERENCES), ...source.upstream.map((other) => join(home, "..", other, "test"))],
      upstream: [...source.upstream, name, TEST_HELPER],
      declared: [...source.declared, ...Object.keys(devDependencies), ...shared, `@gridgate/${name}`],
    };
    const src = join(home, "src");
    const imports = importsUnder(src);
    const cycles = cyclesIn(imports);
    const listed = (found: Import, problem: string | undefined): string[] =>
      problem ? [`${relative(root, found.file)}:${found.line}: "${found.specifier}" ${problem}`] : [];
    return [
      ...filesUnder(src)
        .filter((file) => LAYERS[name] && layerOf(LAYERS[name], src, file) < 0)
        .map((file) => `${relative(root, file)}: is in no folder of LAYERS (scripts/import-rules.ts)`),
      ...imports.flatMap((found) =>
        listed(found, scopeProblem(found, source) ?? layerProblem(found, src, LAYERS[name]) ?? cycles.get(found)),
      ),
      ...importsUnder(join(home, "test")).flatMap((found) => listed(found, scopeProblem(found, tests))),
    ];
  });
}

function manifest(folder: string): Manifest {
  return JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
}

function upstreamOf(name: string): string[] {
  return ARROWS[name].flatMap((feeder) => [feeder, ...upstreamOf(feeder)]);
}

function filesUnder(folder: string): string[] {
  const names = existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: "utf8" }) : [];
  return names.filter((name) => name.endsWith(".ts")).map((name) => join(folder, name));
}

function importsUnder(folder: string): Import[] {
  return filesUnder(folder).flatMap((file) => {
    const text = readFileSync(file, "utf8");
    return ts.preProcessFile(text, true, true).importedFiles.map(({ fileName: specifier, pos }) => ({
      file,
      line: text.slice(0, pos).split("\n").length,
      specifier,
      ...(specifier.startsWith(".") && { target: resolve(dirname(file), specifier) }),
    }));
  });
}

function scopeProblem({ specifier, target }: Import, { folders, upstream, declared }: Scope): string | undefined {
  if (isBuiltin(specifier)) return undefined;
  if (target)
    return folders.some((folder) => target.startsWith(folder + sep)) ? undefined : "reaches outside its package";
  const [first, second, ...deeper] = specifier.split("/");
  if (first === "@gridgate") {
    if (deeper.length > 0) return "does not go through the package's index";
    if (!upstream.includes(second)) return "goes against the arrows";
  }
  const dependency = first.startsWith("@") ? `${first}/${second}` : first;
  const isDeclared = declared.includes(dependency) || declared.includes(`@types/${dependency}`);
  return isDeclared ? undefined : "is not declared in package.json";
}

/** The package's index lies above every layer. */
function layerOf(layers: readonly string[], src: string, file: string): number {
  return [...layers, "index.ts"].indexOf(relative(src, file).split(sep)[0]);
}

function layerProblem({ file, target }: Import, src: string, layers?: readonly string[]): string | undefined {
  return layers && target && layerOf(layers, src, target) > layerOf(layers, src, file)
    ? "is in a higher layer"
    : undefined;
}

/** The imports that close a circle in a depth-first search. There is none only if no file imports itself in any way. */
function cyclesIn(imports: readonly Import[]): Map<Import, string> {
  const cycles = new Map<Import, string>();
  const visited = new Set<string>();
  const visit = (file: string, chain: readonly string[]): void => {
    if (visited.has(file)) return;
    visited.add(file);
    const path = [...chain, file];
    for (const found of imports) {
      if (found.file !== file || !found.target) continue;
      const start = path.indexOf(found.target);
      const circle = path.slice(start).map((other) => relative(dirname(file), other));
      if (start < 0) visit(found.target, path);
      else cycles.set(found, `closes a circle: ${circle.join(" -> ")}`);
    }
  };
  for (const { file } of imports) visit(file, []);
  return cycles;
}
