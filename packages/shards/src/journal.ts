// A checkpoint: the line `gridgate-checkpoint <version> <build>`, then entries, which are only ever appended. An entry
// has its value's length, its key, the SHA-256 of key and value, and the value as V8 serialises it.
import { createHash, randomUUID } from "node:crypto";
import { closeSync, existsSync, fstatSync, ftruncateSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { Deserializer, Serializer } from "node:v8";
import { readInto } from "./bytes.ts";
import { digestOf, sizeOf } from "./content.ts";
import { requireOurs } from "./file.ts";

const MAGIC = "gridgate-checkpoint ";
const FORMAT_VERSION = 1;
const KEY_AT = 4;
const CHECKSUM_AT = 36;
const VALUE_AT = 68;

/** A value is kept if it is small, or small for the time that it took. Others are cheaper to work out again. */
const SMALL_BYTES = 1 << 16;
const BYTES_PER_SECOND = 1 << 18;
const MAX_BYTES = 1 << 28;

/** Values by key, on disk. Whatever a kill or a crash leaves of the file, an entry is read whole or not at all. */
export class Journal {
  /** The file system's code for why entries are no longer added. */
  failure: string | undefined;
  private readonly file: number;
  private readonly positions = new Map<string, number>();
  private end: number;

  /** Starts afresh unless the file is from this very build. */
  constructor(path: string) {
    requireOurs(path, MAGIC);
    this.file = openSync(path, "a+");
    const header = Buffer.from(`${MAGIC}${FORMAT_VERSION} ${buildId()}\n`);
    if (!header.equals(readInto(this.file, 0, Buffer.alloc(header.length)))) {
      ftruncateSync(this.file, 0);
      writeFileSync(this.file, header);
    }
    this.end = header.length;
    for (let entry = this.entryAt(this.end); entry; entry = this.entryAt(this.end)) this.note(entry.key, entry.value);
    ftruncateSync(this.file, this.end);
  }

  get(key: Buffer): { value: unknown } | undefined {
    const position = this.positions.get(key.toString("hex"));
    const entry = position === undefined ? undefined : this.entryAt(position);
    if (!entry?.key.equals(key)) return undefined;
    const deserializer = new Deserializer(entry.value);
    deserializer.readHeader();
    return { value: deserializer.readValue() };
  }

  /** Keeps a value that took `seconds` to work out, if that is worth its room. */
  offer(key: Buffer, data: unknown, seconds: number): void {
    if (this.failure || sizeOf(data) > Math.min(MAX_BYTES, SMALL_BYTES + BYTES_PER_SECOND * seconds)) return;
    const value = serialised(data);
    if (!value) return;
    const length = Buffer.alloc(KEY_AT);
    length.writeUInt32LE(value.length);
    try {
      writeFileSync(this.file, Buffer.concat([length, key, checksumOf(key, value), value]));
      this.note(key, value);
    } catch (error) {
      this.failure = (error as NodeJS.ErrnoException).code ?? String(error);
    }
  }

  close(): void {
    closeSync(this.file);
  }

  private note(key: Buffer, value: Buffer): void {
    this.positions.set(key.toString("hex"), this.end);
    this.end += VALUE_AT + value.length;
  }

  private entryAt(position: number): { key: Buffer; value: Buffer } | undefined {
    const head = readInto(this.file, position, Buffer.alloc(VALUE_AT));
    const length = head.readUInt32LE();
    if (length > MAX_BYTES || position + VALUE_AT + length > fstatSync(this.file).size) return undefined;
    const key = head.subarray(KEY_AT, CHECKSUM_AT);
    const value = readInto(this.file, position + VALUE_AT, Buffer.alloc(length));
    return checksumOf(key, value).equals(head.subarray(CHECKSUM_AT)) ? { key, value } : undefined;
  }
}

function checksumOf(key: Buffer, value: Buffer): Buffer {
  return createHash("sha256").update(key).update(value).digest();
}

/** A view brings its whole buffer along, and one of shared memory cannot be stored at all. */
function serialised(data: unknown): Buffer | undefined {
  const serializer = new Serializer();
  serializer.writeHeader();
  try {
    serializer.writeValue(data);
  } catch {
    return undefined;
  }
  const value = serializer.releaseBuffer();
  return value.length <= MAX_BYTES ? value : undefined;
}

/** Names the bundle, its kernels and the major version of Node. Run from source, no two runs are the same build. */
function buildId(): string {
  const files = [import.meta.url, "./worker.js", "./kernels.wasm", "./highs.wasm"].map(
    (name) => new URL(name, import.meta.url),
  );
  if (!files.every((file) => existsSync(file))) return randomUUID();
  return digestOf([process.version.split(".")[0], ...files.map((file) => readFileSync(file))]).toString("hex");
}
