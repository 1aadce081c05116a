import { formatBytes, LIMITS } from "../limits.ts";
import { Refusal, refuse } from "../problems.ts";

const WRITE_AGAIN = "Write or download it again.";

export function isGzip(head: Uint8Array): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

/** The most text that this many compressed bytes may turn into. */
export function inflationLimit(compressedBytes: number): number {
  return Math.max(LIMITS.freeInflationBytes, LIMITS.inflation * compressedBytes);
}

export function overInflated(): Refusal {
  return new Refusal(
    "decompression-limit",
    `The gzip file expands more than ${LIMITS.inflation} times, to over ${formatBytes(LIMITS.freeInflationBytes)}.`,
    "Real netlists compress far less. If this one is right, decompress it first.",
  );
}

/** zlib stops without a word at zeros after a gzip member, such as a crashed writer leaves. */
export function checkAllInflated(compressedBytes: number, bytesUsed: number): void {
  if (bytesUsed < compressedBytes) refuse("corrupt-gzip", "The gzip file has other bytes after its end.", WRITE_AGAIN);
}

/** Turns an error from zlib into a refusal; anything else is returned as it is. */
export function gzipFault(thrown: unknown): unknown {
  const code = (thrown as NodeJS.ErrnoException | undefined)?.code;
  if (typeof code !== "string" || !code.startsWith("Z_") || code === "Z_MEM_ERROR") return thrown;
  return code === "Z_BUF_ERROR"
    ? new Refusal("truncated-gzip", "The gzip file is cut short.", WRITE_AGAIN)
    : new Refusal("corrupt-gzip", "The gzip file is damaged.", WRITE_AGAIN);
}
