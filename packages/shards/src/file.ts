// A shard file: the line `gridgate-shard <version>`, a line of JSON, the columns' bytes, and the SHA-256 of all that.

import { createHash } from "node:crypto";
import { closeSync, fstatSync, fsyncSync, lstatSync, openSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { InputError } from "@gridgate/netlist";
import { RELEASE } from "@gridgate/results";
import { piecesOf, readInto, readPieces } from "./bytes.ts";
import type { Column, ColumnType, Load, Loaded, ShardContent } from "./format.ts";
import { COLUMN_TYPES, originSchema, shardSchema } from "./format.ts";
import { corruptShard, staleShard } from "./shard.ts";

export const SHARD_MAGIC = "gridgate-shard ";
const FORMAT_VERSION = "1";
const DIGEST_BYTES = 32;
const NEWLINE = 10;

export interface ShardFile extends ShardContent {
  readonly path: string;
  readonly load: Load;
}

/**
 * Refuses to go on if something is at `path` that is not a file of gridgate's, the first bytes of one, or the zeros
 * that a power cut can leave in place of one.
 */
export function requireOurs(path: string, magic: string): void {
  const stats = lstatSync(path, { throwIfNoEntry: false });
  if (!stats) return;
  const start = Buffer.alloc(Math.min(stats.size, magic.length));
  if (stats.isFile()) {
    withFile(path, "r", (file) => readInto(file, 0, start));
    if (magic.startsWith(start.toString()) || holdsOnlyZeros(path, stats.size)) return;
  }
  throw Object.assign(new Error(`${path} exists`), { code: "EEXIST", syscall: "open", path });
}

function holdsOnlyZeros(path: string, size: number): boolean {
  return withFile(path, "r", (file) => {
    for (const piece of readPieces(file, 0, size)) if (piece.some((byte) => byte !== 0)) return false;
    return true;
  });
}

/** The file appears whole or not at all. */
export function writeShardFile(path: string, content: Loaded<ShardContent>): void {
  const columns: ArrayBufferView[] = [];
  let offset = 0;
  const json = JSON.stringify(content, (_, value: unknown) => {
    if (!ArrayBuffer.isView(value)) return value;
    const type = (Object.keys(COLUMN_TYPES) as ColumnType[]).find((name) => value instanceof COLUMN_TYPES[name]);
    if (!type) throw new TypeError(`A shard file cannot hold a ${value.constructor.name}`);
    const place: Column = { type, offset, length: value.byteLength / COLUMN_TYPES[type].BYTES_PER_ELEMENT };
    columns.push(value);
    offset += value.byteLength;
    return place;
  });
  const partial = `${path}.partial`;
  for (const target of [path, partial]) requireOurs(target, SHARD_MAGIC);
  try {
    withFile(partial, "w", (file) => {
      const hash = createHash("sha256");
      for (const part of [Buffer.from(`${SHARD_MAGIC}${FORMAT_VERSION}\n${json}\n`), ...columns]) {
        for (const piece of piecesOf(part)) {
          hash.update(piece);
          writeFileSync(file, piece);
        }
      }
      writeFileSync(file, hash.digest());
      fsyncSync(file);
    });
    renameSync(partial, path);
  } finally {
    rmSync(partial, { force: true });
  }
}

/** Reads an undamaged shard file of this release or an earlier one, or throws an `InputError` that names it. */
export function readShardFile(path: string): ShardFile {
  return reading(path, () =>
    withFile(path, "r", (file) => {
      const start = readInto(file, 0, Buffer.alloc(SHARD_MAGIC.length)).toString();
      if (start !== SHARD_MAGIC) throw corruptShard(path, "does not start as one does");
      const end = fstatSync(file).size - DIGEST_BYTES;
      const hash = createHash("sha256");
      for (const piece of readPieces(file, 0, end)) hash.update(piece);
      const digest = hash.digest();
      const endsWithDigest = (open: number): boolean =>
        end > 0 && digest.equals(readInto(open, end, Buffer.alloc(DIGEST_BYTES)));
      if (!endsWithDigest(file)) throw corruptShard(path, "is cut short or damaged: its checksum does not match");

      const version = readLine(file, SHARD_MAGIC.length, end);
      const json = readLine(file, version.next, end);
      const read = ({ type, offset, length }: Column): ArrayBufferView => {
        const Values = COLUMN_TYPES[type];
        if (json.next + offset + length * Values.BYTES_PER_ELEMENT > end) throw corruptShard(path, "lacks a column");
        return reading(path, () =>
          withFile(path, "r", (again) => {
            if (!endsWithDigest(again)) throw corruptShard(path, "changed during the merge");
            return readInto(again, json.next + offset, new Values(length));
          }),
        );
      };
      return { path, ...parseContent(path, version.text, json.text), load: (data) => withColumns(data, read) };
    }),
  );
}

/** Runs `work`, and turns what the file system refuses into an `InputError` about `path`. */
export function reading<Value>(path: string, work: () => Value): Value {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof Error && "syscall" in error)) throw error;
    const { code } = error as NodeJS.ErrnoException;
    throw new InputError({
      code: "missing-shard",
      message: code === "ENOENT" ? "There is no such file or folder." : `It cannot be read (${code}).`,
      hint: "Give the folders that the shards wrote with --out.",
      file: path,
    });
  }
}

function withColumns<Data>(data: Data, read: (column: Column) => ArrayBufferView): Loaded<Data> {
  const visit = (value: unknown): unknown => {
    if (typeof value !== "object" || value === null) return value;
    if (Array.isArray(value)) return value.map(visit);
    if ("offset" in value) return read(value as Column);
    return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, visit(inner)]));
  };
  return visit(data) as Loaded<Data>;
}

function parseContent(path: string, version: string, text: string): ShardContent {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    throw corruptShard(path, "has no valid JSON on its second line");
  }
  const origin = originSchema.safeParse(json).data;
  if (origin && origin.gridgate.localeCompare(RELEASE, "en", { numeric: true }) > 0) {
    throw staleShard({ ...origin, path }, `was run by gridgate ${origin.gridgate}, and this is ${RELEASE}`);
  }
  if (version !== FORMAT_VERSION) throw corruptShard(path, "has a format version that this gridgate does not know");
  const { data, error } = shardSchema.safeParse(json);
  if (!data) throw corruptShard(path, `has a bad value at "${error.issues[0].path.join(".")}"`);
  return data;
}

function readLine(file: number, start: number, end: number): { text: string; next: number } {
  const pieces: Buffer[] = [];
  for (const piece of readPieces(file, start, end, 1 << 16)) {
    const newline = piece.indexOf(NEWLINE);
    pieces.push(newline < 0 ? piece : piece.subarray(0, newline));
    if (newline >= 0) break;
  }
  const line = Buffer.concat(pieces);
  return { text: line.toString(), next: start + line.length + 1 };
}

function withFile<Value>(path: string, flags: string, use: (file: number) => Value): Value {
  const file = openSync(path, flags);
  try {
    return use(file);
  } finally {
    closeSync(file);
  }
}
