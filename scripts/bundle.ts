/** `tsx scripts/bundle.ts [outdir [--no-types]]`: builds the flat folder that serves both the package and the Action. */
import { chmodSync, copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { build } from "esbuild";
import { licenceNotices, usedFiles } from "./licences.ts";
import { buildPage } from "./page.ts";
import { ROOT } from "./workspace.ts";

const API = "packages/api/src/public.ts";

const ENTRIES = {
  cli: "packages/cli/src/main.ts",
  action: "packages/action/src/main.ts",
  index: API,
  worker: "packages/signoff/src/jobs/worker.ts",
};

/** The bundles look for these beside themselves. */
const BINARIES = {
  "kernels.wasm": join(ROOT, "packages/sparse/src/kernels.wasm"),
  "highs.wasm": createRequire(join(ROOT, "packages/bounds/package.json")).resolve("highs/runtime"),
};

/** CommonJS dependencies load Node's own modules with `require`, which an ES module lacks. */
const REQUIRE =
  'import { createRequire as __require_for } from "node:module";const require = __require_for(import.meta.url);';

const outdir = resolve(process.argv[2] ?? join(ROOT, "dist"));
const { version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));

mkdirSync(outdir, { recursive: true });
const { metafile } = await build({
  absWorkingDir: ROOT,
  entryPoints: ENTRIES,
  outdir,
  bundle: true,
  platform: "node",
  format: "esm",
  target: "node20",
  mainFields: ["module", "main"],
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 500,
  legalComments: "none",
  banner: { js: REQUIRE },
  define: { GRIDGATE_VERSION: JSON.stringify(version) },
  metafile: true,
  logLevel: "warning",
});
chmodSync(join(outdir, "cli.js"), 0o755);

for (const [name, source] of Object.entries(BINARIES)) {
  copyFileSync(source, join(outdir, name));
  chmodSync(join(outdir, name), 0o644);
}

if (!process.argv.includes("--no-types")) {
  const { generateDtsBundle } = await import("dts-bundle-generator");
  const [types] = generateDtsBundle(
    [{ filePath: join(ROOT, API), output: { noBanner: true, exportReferencedTypes: false } }],
    { preferredConfigPath: join(ROOT, "scripts/tsconfig.types.json") },
  );
  writeFileSync(join(outdir, "index.d.ts"), types);
}

const bundled = [...usedFiles(metafile), ...(await buildPage(outdir))];
writeFileSync(join(outdir, "licenses.txt"), licenceNotices(bundled));
