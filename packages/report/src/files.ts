import type { CheckDetail, Result, Run } from "@gridgate/signoff";
import { bracketsCsv } from "./brackets-csv.ts";
import { bracketsFile, HTML_FILE, JUNIT_FILE, RESULT_FILE, SARIF_FILE, wavesFile, witnessFile } from "./file-names.ts";
import { type ReportFile, replaceFiles } from "./folder.ts";
import { htmlReport } from "./html/document.ts";
import { resultJson } from "./json.ts";
import { junitReport } from "./junit.ts";
import { sarifReport } from "./sarif.ts";
import { wavesCsv } from "./waves-csv.ts";
import { type WitnessWriter, witnessWriter } from "./witness.ts";

/**
 * Writes a run's files, with `result.json` last: where it is present, the report is complete.
 * `inputs` are the paths of the files that the run read.
 */
export function writeReport({ result, details }: Run, folder: string, inputs: readonly string[]): void {
  const witnessDeck = witnessWriter();
  const files: ReportFile[] = [
    ...details.flatMap((detail) => checkFiles(result, detail, witnessDeck)),
    { name: HTML_FILE, content: () => htmlReport({ result, details }) },
    { name: SARIF_FILE, content: () => sarifReport(result) },
    { name: JUNIT_FILE, content: () => junitReport(result) },
    { name: RESULT_FILE, content: () => resultJson(result) },
  ];
  replaceFiles(folder, files, inputs);
}

function checkFiles(result: Result, detail: CheckDetail, witnessDeck: WitnessWriter): ReportFile[] {
  const { table, subjects, waves, witnesses } = detail;
  const nets = result.grids.find((grid) => grid.name === detail.grid)?.nets ?? [];
  return [
    { name: bracketsFile(detail), content: () => bracketsCsv(table, subjects.names, nets) },
    ...(waves ? [{ name: wavesFile(detail), content: () => wavesCsv(waves) }] : []),
    ...witnesses.map((witness) => ({
      name: witnessFile(detail, witness.metric),
      content: () => witnessDeck(detail, witness),
    })),
  ];
}
