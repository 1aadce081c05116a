import { createHash } from "node:crypto";
import { piecesOf } from "./bytes.ts";

/** The SHA-256 of plain data. Equal values have equal digests, which V8's serialiser does not promise. */
export function digestOf(data: unknown): Buffer {
  const hash = createHash("sha256");
  spell(data, (piece) => hash.update(piece));
  return hash.digest();
}

/** About how many bytes plain data takes. */
export function sizeOf(data: unknown): number {
  let bytes = 0;
  spell(data, (piece) => {
    bytes += piece.length;
  });
  return bytes;
}

/** Spells out structured-cloneable data without ambiguity. A WebAssembly memory shows none of its content. */
function spell(data: unknown, emit: (piece: string | Uint8Array) => void): void {
  if (typeof data !== "object" || data === null) {
    emit(`${typeof data === "string" ? JSON.stringify(data) : String(data)},`);
  } else if (ArrayBuffer.isView(data)) {
    emit(`${data.constructor.name}:${data.byteLength}:`);
    for (const piece of piecesOf(data)) emit(piece);
  } else if (data instanceof ArrayBuffer || data instanceof SharedArrayBuffer) {
    spell(new DataView(data), emit);
  } else {
    emit("[");
    for (const item of Symbol.iterator in data ? (data as Iterable<unknown>) : Object.entries(data)) spell(item, emit);
    emit("]");
  }
}
