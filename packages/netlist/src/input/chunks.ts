import { closeSync, openSync, readSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import { createGunzip } from "node:zlib";
import { checkAllInflated, gzipFault, inflationLimit, isGzip, overInflated } from "./gzip.ts";
import { type LocatedFile, unreadable } from "./locate.ts";

/** Small enough to stay in the processor's cache from reading to parsing. */
const CHUNK_BYTES = 256 * 1024;

function* diskChunks(file: LocatedFile): Generator<Buffer> {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file.realPath, "r");
    const buffer = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, file.size + 64));
    for (let length = readSync(descriptor, buffer); length > 0; length = readSync(descriptor, buffer)) {
      yield buffer.subarray(0, length);
    }
  } catch (error) {
    throw unreadable(file.shown, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** zlib works on its own thread, a chunk ahead of the parser. */
async function* inflated(file: LocatedFile, onDisk: (chunk: Buffer) => void): AsyncGenerator<Buffer> {
  const gunzip = createGunzip({ chunkSize: CHUNK_BYTES });
  const feed = async (): Promise<void> => {
    for (const chunk of diskChunks(file)) {
      if (gunzip.destroyed) return;
      onDisk(chunk);
      await new Promise<void>((done) => {
        gunzip.once("close", done).write(chunk, () => {
          gunzip.off("close", done);
          done();
        });
      });
    }
    gunzip.end();
  };
  feed().catch((error) => gunzip.destroy(error));
  try {
    let total = 0;
    for await (const chunk of gunzip) {
      total += chunk.length;
      if (total > inflationLimit(gunzip.bytesWritten)) throw overInflated();
      yield chunk;
    }
    checkAllInflated(file.size, gunzip.bytesWritten);
  } catch (error) {
    throw gzipFault(error);
  }
}

/** A file's content, decompressed if it is gzip. A chunk is valid until the next. `onDisk` sees the raw bytes. */
export async function* contentChunks(file: LocatedFile, onDisk: (chunk: Buffer) => void): AsyncGenerator<Buffer> {
  let first = true;
  for (const chunk of diskChunks(file)) {
    if (first && isGzip(chunk)) return yield* inflated(file, onDisk);
    if (!first) await setImmediate();
    first = false;
    onDisk(chunk);
    yield chunk;
  }
}
