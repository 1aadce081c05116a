import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { type Gunzip, gunzipSync } from "node:zlib";
import type { InputFile } from "../circuit.ts";
import { formatBytes, LIMITS } from "../limits.ts";
import { placed, Refusal } from "../problems.ts";
import { LineDecoder } from "./decode.ts";
import { checkAllInflated, gzipFault, inflationLimit, isGzip, overInflated } from "./gzip.ts";
import { type LocatedFile, locate, type ReadOptions, shownPath, unreadable } from "./locate.ts";

interface Inflated {
  readonly buffer: Buffer;
  readonly engine: Gunzip;
}

function tooLarge(maxBytes: number): Refusal {
  return new Refusal("file-too-large", `The file holds more than ${formatBytes(maxBytes)} of text.`);
}

function bytesOnDisk(file: LocatedFile, maxBytes: number): Buffer {
  if (file.size > maxBytes) throw tooLarge(maxBytes);
  try {
    return readFileSync(file.realPath);
  } catch (error) {
    throw unreadable(file.shown, error);
  }
}

function inflate(compressed: Buffer, maxBytes: number): Buffer {
  const limit = Math.min(maxBytes, inflationLimit(compressed.length));
  try {
    // With `info`, the result also holds the engine. Node's types do not say so.
    const { buffer, engine } = gunzipSync(compressed, { maxOutputLength: limit, info: true }) as unknown as Inflated;
    checkAllInflated(compressed.length, engine.bytesWritten);
    return buffer;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ERR_BUFFER_TOO_LARGE") throw gzipFault(error);
    throw limit === maxBytes ? tooLarge(maxBytes) : overInflated();
  }
}

/** A small text file, such as a config or a table, under a netlist's guards and decoding. Lines end in LF. */
export function readText(
  path: string,
  options: ReadOptions = {},
  maxBytes: number = LIMITS.textBytes,
): { text: string; file: InputFile } {
  options.signal?.throwIfAborted();
  try {
    const file = locate(path, options);
    const raw = bytesOnDisk(file, maxBytes);
    const decoder = new LineDecoder();
    const text = decoder.push(isGzip(raw) ? inflate(raw, maxBytes) : raw).toString() + decoder.end().toString();
    const sha256 = createHash("sha256").update(raw).digest("hex");
    return { text: text.replace(/\r\n?/g, "\n"), file: { path: file.shown, sha256 } };
  } catch (thrown) {
    throw placed(thrown, { file: shownPath(path, options) });
  }
}
