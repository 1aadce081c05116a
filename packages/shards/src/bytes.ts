import { readSync } from "node:fs";

/** Node reads, writes and hashes at most 2 GB in one call. */
const PIECE_BYTES = 1 << 24;

/** The bytes of an array, without a copy, in pieces that Node can take. */
export function* piecesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Generator<Uint8Array> {
  for (let start = 0; start < byteLength; start += PIECE_BYTES) {
    yield new Uint8Array(buffer, byteOffset + start, Math.min(PIECE_BYTES, byteLength - start));
  }
}

/** Fills `target` from an open file. What lies past the file's end stays as it was. */
export function readInto<Target extends ArrayBufferView>(file: number, position: number, target: Target): Target {
  let at = position;
  for (const piece of piecesOf(target)) {
    for (let done = 0; done < piece.length; ) {
      const read = readSync(file, piece, done, piece.length - done, at);
      if (read === 0) return target;
      done += read;
      at += read;
    }
  }
  return target;
}

/** The bytes of an open file from `start` up to `end`. */
export function* readPieces(file: number, start: number, end: number, size = PIECE_BYTES): Generator<Buffer> {
  for (let at = start; at < end; at += size) yield readInto(file, at, Buffer.alloc(Math.min(size, end - at)));
}
