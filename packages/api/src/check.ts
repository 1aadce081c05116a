import type { Progress, Result } from "@gridgate/results";
import { asRefusal } from "@gridgate/signoff";
import { type GateOptions, runGate } from "./gate.ts";
import { misuse } from "./merge.ts";

/** What to check, either a config or netlists with a limit, and how. Paths are relative to the working folder. */
export type CheckOptions = {
  /** A folder for the report's files. Without it, nothing is written. */
  readonly out?: string;
  /** The most threads to use. Default: one for each core. */
  readonly jobs?: number;
  /** A git ref, or the folder of an earlier report, to compare with. The result then has a `baseline`. */
  readonly baseline?: string;
  /** The folder of an earlier report, whose `vectorless` bounds are carried across the edit. Give only one that you trust. */
  readonly proof?: string;
  /** Bounds every node of a `vectorless` check on its own, so that the report is the best `proof` for later runs. */
  readonly storeProof?: boolean;
  /** Aborting ends the run early with a complete result, in which the unsettled nodes are undecided. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
} & (
  | {
      /** The path of a `gridgate.yml`. */
      readonly config: string;
      readonly netlists?: never;
      readonly limit?: never;
    }
  | {
      readonly config?: never;
      /** The SPICE files of one grid, for a static check. */
      readonly netlists: readonly string[];
      /** The most noise allowed, such as `5%` or `40mV`. */
      readonly limit: string;
    }
);

/**
 * Does what `gridgate check` does, and resolves to the content of `result.json`. Only a `verdict` of `pass` is a pass.
 * Rejects with an `InputError` if the options, the config or `out` cannot be used. A broken grid or check comes back
 * with the verdict `error`, beside the others.
 */
export async function check(options: CheckOptions): Promise<Result> {
  const input = inputOf(options);
  const { out, jobs, baseline, proof, signal, onProgress } = options;
  if (out !== undefined && !isPath(out)) throw misuse("`out` must be the path of a folder.");
  if (jobs !== undefined && !(Number.isInteger(jobs) && jobs >= 1)) throw misuse("`jobs` must be 1, 2, 3 or so on.");
  if (baseline !== undefined && !isPath(baseline)) throw misuse("`baseline` must be a git ref or a report's folder.");
  if (proof !== undefined && !isPath(proof)) throw misuse("`proof` must be a report's folder.");
  const comparison = baseline === undefined ? undefined : { with: { name: baseline }, thorough: true };
  return runGate({
    input,
    out,
    jobs,
    comparison,
    proof,
    storesProof: options.storeProof === true,
    signal,
    onProgress,
  }).catch((error) => Promise.reject(asRefusal(error)));
}

function inputOf(options: CheckOptions | undefined): GateOptions["input"] {
  const { config, netlists, limit } = options ?? {};
  if (isPath(config) && netlists === undefined && limit === undefined) return { config };
  const hasNetlists = Array.isArray(netlists) && netlists.length > 0 && netlists.every(isPath);
  if (config === undefined && hasNetlists && typeof limit === "string") return { netlists, limit };
  throw misuse('Give either `config`, or `netlists` and a `limit` such as "5%".');
}

function isPath(value: unknown): value is string {
  return typeof value === "string" && value !== "";
}
