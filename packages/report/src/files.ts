import { createHash } from "node:crypto";
import { closeSync, existsSync, openSync, readSync } from "node:fs";
import type { InputFile } from "@gridgate/netlist";
import type { CheckDetail, Result, Run } from "@gridgate/results";
import { bracketsCsv } from "./brackets-csv.ts";
import { bracketsFile, copyFile, proofFile, RESULT_FILE, wavesFile, witnessFile } from "./file-names.ts";
import { type ReportFile, replaceFiles } from "./folder.ts";
import { FORMATS } from "./formats.ts";
import { proofText, provedIn } from "./proof.ts";
import { wavesCsv } from "./waves-csv.ts";
import { type WitnessWriter, witnessWriter } from "./witness.ts";

/**
 * Writes a run's files, with `result.json` last: where it is present, the report is complete.
 * `inputs` are the paths of the files that the run read. `copied` are those that a later comparison needs, by path.
 */
export function writeReport(
  { result, details }: Run,
  folder: string,
  inputs: readonly string[],
  copied: ReadonlyMap<string, InputFile> = new Map(),
): void {
  const witnessDeck = witnessWriter();
  const files: ReportFile[] = [
    ...details.flatMap((detail) => checkFiles(result, detail, witnessDeck)),
    ...[...copied].map(([path, file]) => ({ name: copyFile(file), content: () => bytesOf(path) })),
    ...Object.entries(FORMATS).map(([name, format]) => ({ name, content: () => format({ result, details }) })),
    { name: RESULT_FILE, content: () => [Buffer.from(`${JSON.stringify(result, undefined, 2)}\n`)] },
  ];
  replaceFiles(folder, files, inputs);
}

function checkFiles(result: Result, detail: CheckDetail, witnessDeck: WitnessWriter): ReportFile[] {
  const { table, subjects, waves, witnesses } = detail;
  const nets = result.grids.find((grid) => grid.name === detail.grid)?.nets ?? [];
  const [proved, hash] = [provedIn(result, detail), createHash("sha256")];
  function* brackets(): Generator<Uint8Array> {
    for (const chunk of bracketsCsv(table, subjects.names, nets)) {
      if (proved) hash.update(chunk);
      yield chunk;
    }
  }
  return [
    { name: bracketsFile(detail), content: brackets },
    ...(proved
      ? [{ name: proofFile(detail), content: () => [Buffer.from(proofText(proved, hash.digest("hex")))] }]
      : []),
    ...(waves ? [{ name: wavesFile(detail), content: () => wavesCsv(waves) }] : []),
    ...witnesses.map((witness) => ({
      name: witnessFile(detail, witness.metric),
      content: () => witnessDeck(detail, witness),
    })),
  ];
}

/** A file that has changed or gone since it was read gives a copy that a comparison rejects by its hash. */
function* bytesOf(path: string): Generator<Uint8Array> {
  if (!existsSync(path)) return;
  const [file, buffer] = [openSync(path, "r"), Buffer.allocUnsafe(1 << 20)];
  try {
    for (let read = readSync(file, buffer); read > 0; read = readSync(file, buffer)) yield buffer.subarray(0, read);
  } finally {
    closeSync(file);
  }
}
