import { writeFileSync } from "node:fs";
import { build } from "esbuild";
import { licenceNotices, usedFiles } from "./licences.ts";
import { ROOT } from "./workspace.ts";

/** Text that would end an inline script or style early, or change how it is parsed. */
const BREAKS_OUT = /<\/(?:script|style)|<!--|\r/i;

/**
 * Builds the script and the style sheet that every `report.html` embeds, and returns the files they are made of.
 * Reports get passed around, so the script carries its libraries' notices.
 */
export async function buildPage(outdir: string): Promise<string[]> {
  const { metafile, outputFiles } = await build({
    absWorkingDir: ROOT,
    entryPoints: ["main.ts", "style.css"].map((name) => ({
      in: `packages/report/src/page/${name}`,
      out: "report-page",
    })),
    outdir,
    bundle: true,
    format: "iife",
    target: "es2022",
    minify: true,
    lineLimit: 500,
    legalComments: "none",
    metafile: true,
    write: false,
    logLevel: "warning",
  });
  const used = usedFiles(metafile);
  for (const { path, text } of outputFiles) {
    const content = path.endsWith(".js") ? `${text}/*\n${licenceNotices(used)}*/\n` : text;
    if (BREAKS_OUT.test(content)) throw new Error(`${path} cannot be embedded in a page`);
    writeFileSync(path, content);
  }
  return used;
}
