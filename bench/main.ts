/** `npm run bench -- [--ibmpg <folder>] [--chiplet <deck>] [section...]`: measures sections, and rewrites their tables in the docs. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { markdownTable } from "markdown-table";
import { ROOT } from "../scripts/workspace.ts";
import { comparison } from "./comparison.ts";
import type { Row, Section } from "./context.ts";
import { currents } from "./currents.ts";
import { design } from "./design.ts";
import { fix } from "./fix.ts";
import { fullChip } from "./full-chip.ts";
import { lifetime } from "./lifetime.ts";
import { ngspice } from "./ngspice.ts";
import { oneNode } from "./one-node.ts";
import { reader } from "./reader.ts";
import { reliability } from "./reliability.ts";
import { reuse } from "./reuse.ts";
import { scale, scaleInTime } from "./scale.ts";
import { solver } from "./solver-rows.ts";
import { timing } from "./timing.ts";
import { largeChip, longTransient, millionNodes, perNode, realChips, storedProof } from "./whole-chip.ts";
import { windows } from "./windows.ts";

/** Each has a pair of marker comments in the page. */
const SECTIONS: Record<string, Section> = {
  solver,
  reader,
  ngspice,
  "one-node": oneNode,
  "full-chip": fullChip,
  scale,
  "scale-in-time": scaleInTime,
  "per-node": perNode,
  "real-chips": realChips,
  "stored-proof": storedProof,
  "large-chip": largeChip,
  "million-nodes": millionNodes,
  "long-transient": longTransient,
  windows,
  reuse,
  comparison,
  currents,
  reliability,
  lifetime,
  timing,
  fix,
  design,
};

const PAGE = join(ROOT, "docs", "performance.md");

function tableOf(rows: readonly Row[]): string {
  const cells = rows.map(({ work, ours, peer, ratio, target, met }) => [
    work,
    ours,
    peer,
    ratio,
    target ? `${target}: ${met ? "met" : "**missed**"}` : "",
  ]);
  const table = markdownTable([["Work", "gridgate", "Peer", "Ratio", "Target"], ...cells], { alignDelimiters: false });
  return `${table}\n\n${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.versions.node}.`;
}

const { values, positionals } = parseArgs({
  options: { ibmpg: { type: "string" }, chiplet: { type: "string" } },
  allowPositionals: true,
});
const names = positionals.length > 0 ? positionals : Object.keys(SECTIONS);
const unknown = names.filter((name) => !Object.hasOwn(SECTIONS, name));
if (unknown.length > 0)
  throw new Error(`No section ${unknown.join(", ")}. There are: ${Object.keys(SECTIONS).join(", ")}.`);

const scratch = mkdtempSync(join(tmpdir(), "gridgate-bench-"));
try {
  execFileSync(process.execPath, ["--import", "tsx", "scripts/bundle.ts", join(scratch, "dist"), "--no-types"], {
    cwd: ROOT,
    stdio: "inherit",
  });
  for (const name of names) {
    const rows = await SECTIONS[name]({
      scratch,
      ibmpg: values.ibmpg && resolve(values.ibmpg),
      chiplet: values.chiplet && resolve(values.chiplet),
    });
    if (rows.length === 0) {
      console.log(`${name}: skipped, as it needs --ibmpg\n`);
      continue;
    }
    const table = tableOf(rows);
    console.log(`${name}\n${table}\n`);
    const block = new RegExp(`(<!-- ${name} -->\n)[^]*?(<!-- /${name} -->)`);
    writeFileSync(
      PAGE,
      readFileSync(PAGE, "utf8").replace(block, (_, open, close) => `${open}${table}\n${close}`),
    );
  }
} finally {
  rmSync(scratch, { recursive: true });
}
