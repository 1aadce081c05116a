import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { InputError, type InputFile } from "@gridgate/netlist";

const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;

/** A netlist held for editing. Whatever is not edited is written back byte for byte. */
export interface NetlistFile {
  readonly path: string;
  /** The bytes on disk. */
  readonly raw: Buffer;
  /** Decompressed, and turned from UTF-16 to UTF-8. A plain file's `text` is its `raw`. */
  readonly text: Buffer;
  /** Where each line starts, then the end of the text. */
  readonly starts: readonly number[];
  /** Puts a text in the file's own encoding and compression. */
  encode(text: Buffer): Buffer;
}

/** Replaces the bytes from `start` up to `end`. */
export interface Splice {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** Opens a file that a check has just read, and so has found to be sound text. */
export function openNetlist({ path: shown, sha256 }: InputFile, base = "."): NetlistFile {
  const path = resolve(base, shown);
  const raw = bytesOf(path);
  if (!raw || createHash("sha256").update(raw).digest("hex") !== sha256) {
    const hint = "Run the command again once nothing else writes to it.";
    throw new InputError({
      code: "input-changed",
      message: "The file changed while it was in use.",
      hint,
      file: shown,
    });
  }
  const isGzip = raw[0] === 0x1f && raw[1] === 0x8b;
  const content = isGzip ? gunzipSync(raw) : raw;
  const head = content.toString("hex", 0, 4);
  const isLittle = /^(fffe|(?!00)..00(?!00)..00)/.test(head);
  const isWide = isLittle || /^(feff|00(?!00)..00(?!00))/.test(head);
  const ordered = (wide: Buffer): Buffer =>
    isLittle ? wide : Buffer.from(wide.subarray(0, wide.length & ~1)).swap16();
  const text = isWide ? Buffer.from(ordered(content).toString("utf16le")) : content;
  const encode = (edited: Buffer): Buffer => {
    const bytes = isWide ? ordered(Buffer.from(edited.toString(), "utf16le")) : edited;
    return isGzip ? gzipSync(bytes) : bytes;
  };
  return { path, raw, text, starts: lineStarts(text), encode };
}

function bytesOf(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch {
    return undefined;
  }
}

function lineStarts(text: Buffer): number[] {
  const starts = [0];
  for (let at = 0; at < text.length - 1; at++) {
    if (text[at] === LINE_FEED || (text[at] === CARRIAGE_RETURN && text[at + 1] !== LINE_FEED)) starts.push(at + 1);
  }
  starts.push(text.length);
  return starts;
}

/** A line, counted from 1, with its ending and one character for each byte. */
export function lineAt({ text, starts }: NetlistFile, line: number): string {
  return text.toString("latin1", starts[line - 1], starts[line]);
}

/** The text from `start` up to `end`, with the splices, which must lie within it and be in order. */
export function spliced(text: Buffer, splices: readonly Splice[], start = 0, end = text.length): Buffer {
  const parts: Buffer[] = [];
  let at = start;
  for (const splice of splices) {
    parts.push(text.subarray(at, splice.start), Buffer.from(splice.text));
    at = splice.end;
  }
  return Buffer.concat([...parts, text.subarray(at, end)]);
}
