import { createHash } from "node:crypto";
import type { InputFile } from "@gridgate/netlist";
import type { Metric } from "@gridgate/results";

export const RESULT_FILE = "result.json";
export const HTML_FILE = "report.html";
export const SARIF_FILE = "report.sarif";
export const JUNIT_FILE = "report.junit.xml";
export const WITNESS_ENDING = ".witness.sp";

export const COPY_ENDING = ".input";
export const PROOF_ENDING = ".proof";

/** The name of the report's copy of one version of one input. */
export function copyFile({ path, sha256 }: InputFile): string {
  return `${createHash("sha256").update(`${sha256} ${path}`).digest("hex").slice(0, 16)}${COPY_ENDING}`;
}

export interface CheckName {
  readonly grid: string;
  readonly check: string;
}

export function bracketsFile(name: CheckName): string {
  return `${stem(name)}.csv`;
}

export function proofFile(name: CheckName): string {
  return `${stem(name)}${PROOF_ENDING}`;
}

export function wavesFile(name: CheckName): string {
  return `${stem(name)}.waves.csv`;
}

export function witnessFile(name: CheckName, metric: Metric): string {
  return `${stem(name)}.${metric}${WITNESS_ENDING}`;
}

/** Characters that some file system refuses, or reads as a path, are percent-encoded. */
function stem({ grid, check }: CheckName): string {
  const encoded = (char: string): string => `%${char.charCodeAt(0).toString(16).padStart(2, "0")}`;
  return `${grid}.${check}`.replace(/[\p{Cc}/\\:*?"<>|%]/gu, encoded);
}
