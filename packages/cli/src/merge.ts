import { type BaselineFlags, runAndPrint } from "./check.ts";

export interface MergeFlags extends BaselineFlags {
  readonly config: string;
  readonly out: string;
}

/** `gridgate merge`. Resolves to the exit code. */
export function merge(shards: readonly string[], { config, out, ...flags }: MergeFlags): Promise<number> {
  return runAndPrint({ input: { config }, out, merge: shards }, flags);
}
