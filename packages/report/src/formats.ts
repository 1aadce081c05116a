import { METRICS, type Run } from "@gridgate/results";
import {
  bracketsFile,
  type CheckName,
  COPY_ENDING,
  HTML_FILE,
  JUNIT_FILE,
  PROOF_ENDING,
  proofFile,
  RESULT_FILE,
  SARIF_FILE,
  WITNESS_ENDING,
  wavesFile,
  witnessFile,
} from "./file-names.ts";
import { htmlReport } from "./html/document.ts";
import { junitReport } from "./junit.ts";
import { sarifReport } from "./sarif.ts";

/** A file's bytes, in pieces. They are made only when the file is written. */
export type Chunks = Iterable<Uint8Array>;

/** The formats that speak for a whole run, by file name. They are written in this order, and `result.json` after them. */
export const FORMATS: Record<string, (run: Run) => Chunks> = {
  [HTML_FILE]: htmlReport,
  [SARIF_FILE]: ({ result }) => sarifReport(result),
  [JUNIT_FILE]: ({ result }) => junitReport(result),
};

/** Every file that a report on these checks may have. */
export function possibleFiles(checks: readonly CheckName[]): string[] {
  const ofCheck = (name: CheckName): string[] => [
    bracketsFile(name),
    proofFile(name),
    wavesFile(name),
    ...METRICS.map((metric) => witnessFile(name, metric)),
  ];
  return [RESULT_FILE, ...Object.keys(FORMATS), ...checks.flatMap(ofCheck)];
}

export function isReportFile(name: string): boolean {
  return (
    name === RESULT_FILE ||
    Object.hasOwn(FORMATS, name) ||
    [".csv", WITNESS_ENDING, COPY_ENDING, PROOF_ENDING].some((ending) => name.endsWith(ending))
  );
}
