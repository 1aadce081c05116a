import type { Result } from "@gridgate/signoff";

/** `result.json`. */
export function resultJson(result: Result): Uint8Array[] {
  return [Buffer.from(`${JSON.stringify(result, undefined, 2)}\n`)];
}
