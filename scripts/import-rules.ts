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
  simulation: ["netlist", "sparse"],
  reduction: ["bounds"],
  reliability: ["simulation", "bounds"],
  timing: ["simulation", "reduction"],
  signoff: ["simulation", "reduction", "reliability", "timing"],
  report: ["signoff"],
  repair: ["report"],
  api: ["repair"],
  design: ["report"],
  cli: ["api", "generator", "design"],
  action: ["api"],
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
      folders: [home, resolve(root, REFERENCES)],
      upstream: [...source.upstream, name, TEST_HELPER],
      declared: [...source.declared, ...Object.keys(devDependencies), ...shared, `@gridgate/${name}`],
    };
    return [...folderProblems(root, join(home, "src"), source), ...folderProblems(root, join(home, "test"), tests)];
  });
}

function manifest(folder: string): Manifest {
  return JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
}

function upstreamOf(name: string): string[] {
  return ARROWS[name].flatMap((feeder) => [feeder, ...upstreamOf(feeder)]);
}

function folderProblems(root: string, folder: string, scope: Scope): string[] {
  if (!existsSync(folder)) return [];
  const files = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".ts"));
  return files.flatMap((name) => {
    const file = join(folder, name);
    const text = readFileSync(file, "utf8");
    return ts.preProcessFile(text, true, true).importedFiles.flatMap(({ fileName, pos }) => {
      const problem = importProblem(file, fileName, scope);
      const line = text.slice(0, pos).split("\n").length;
      return problem ? [`${relative(root, file)}:${line}: "${fileName}" ${problem}`] : [];
    });
  });
}

function importProblem(file: string, specifier: string, { folders, upstream, declared }: Scope): string | undefined {
  if (isBuiltin(specifier)) return undefined;
  if (specifier.startsWith(".")) {
    const target = resolve(dirname(file), specifier);
    return folders.some((folder) => target.startsWith(folder + sep)) ? undefined : "reaches outside its package";
  }
  const [first, second, ...deeper] = specifier.split("/");
  if (first === "@gridgate") {
    if (deeper.length > 0) return "does not go through the package's index";
    if (!upstream.includes(second)) return "goes against the arrows";
  }
  const dependency = first.startsWith("@") ? `${first}/${second}` : first;
  const isDeclared = declared.includes(dependency) || declared.includes(`@types/${dependency}`);
  return isDeclared ? undefined : "is not declared in package.json";
}
