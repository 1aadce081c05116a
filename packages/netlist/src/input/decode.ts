import { isAscii, isUtf8 } from "node:buffer";
import { CARRIAGE_RETURN, LINE_FEED } from "../bytes.ts";
import { formatBytes, LIMITS } from "../limits.ts";
import { refuse } from "../problems.ts";

const NOTHING = Buffer.alloc(0);
const LFS_POINTER = "version https://git-lfs";
const ARCHIVES: readonly (readonly [RegExp, string])[] = [
  [/^504b0304/, "a zip archive or a spreadsheet"],
  [/^fd377a585a00/, "compressed with xz"],
  [/^425a683.314159/, "compressed with bzip2"],
  [/^28b52ffd/, "compressed with zstd"],
  [/^1f8b/, "compressed with gzip twice"],
];

function refuseArchives(head: Buffer): void {
  const magic = head.toString("hex", 0, 8);
  const archive = ARCHIVES.find(([pattern]) => pattern.test(magic));
  if (archive) refuse("not-text", `The file is ${archive[1]}.`, "Give the text itself, plain or gzipped.");
}

/** From a byte-order mark, or from the zero bytes that ASCII has in UTF-16. */
function wideEncoding(head: Buffer): string | undefined {
  const magic = head.toString("hex", 0, 4);
  if (/^(fffe0000|0000feff)/.test(magic)) refuse("not-text", "The file is in UTF-32.", "Save it as UTF-8.");
  if (/^(fffe|(?!00)..00(?!00)..00)/.test(magic)) return "utf-16le";
  return /^(feff|00(?!00)..00(?!00))/.test(magic) ? "utf-16be" : undefined;
}

/** A line that is not valid UTF-8 is read as Latin-1, so one stray comment does not garble the others. */
function toUtf8(lines: Buffer): Buffer {
  if (isAscii(lines) || isUtf8(lines)) return lines;
  const text = lines.toString("latin1").replace(/[^\r\n]+/g, (line) => {
    const bytes = Buffer.from(line, "latin1");
    return isUtf8(bytes) ? bytes.toString() : line;
  });
  return Buffer.from(text);
}

/** The length of the whole lines. A carriage return at the very end may be half of a CRLF, so it waits. */
function wholeLines(bytes: Buffer): number {
  const feed = bytes.lastIndexOf(LINE_FEED);
  return (feed >= 0 ? feed : bytes.subarray(0, -1).lastIndexOf(CARRIAGE_RETURN)) + 1;
}

/** Turns a file's bytes, chunk by chunk, into whole lines of UTF-8. */
export class LineDecoder {
  private started = false;
  private wide: TextDecoder | undefined;
  private rest: Buffer[] = [];
  private restBytes = 0;

  /** The lines that this chunk completes. The chunk's memory may be reused afterwards. */
  push(chunk: Buffer): Buffer {
    if (chunk.length === 0) return NOTHING;
    const bytes = this.started ? this.narrowed(chunk) : this.begin(chunk);
    if (bytes.includes(0)) {
      refuse("not-text", "The file holds zero bytes, so it is binary or damaged.", "Write or copy it again.");
    }
    const length = wholeLines(bytes);
    if (length === 0 && this.restBytes + bytes.length > LIMITS.lineBytes) {
      refuse("line-too-long", `A line is longer than ${formatBytes(LIMITS.lineBytes)}.`);
    }
    const lines = length > 0 ? this.take(bytes.subarray(0, length)) : NOTHING;
    this.rest.push(Buffer.from(bytes.subarray(length)));
    this.restBytes += bytes.length - length;
    return lines;
  }

  /** What follows the last line end. */
  end(): Buffer {
    return this.take(Buffer.from(this.wide?.decode() ?? ""));
  }

  private take(last: Buffer): Buffer {
    const lines = Buffer.concat([...this.rest, last]);
    this.rest = [];
    this.restBytes = 0;
    return toUtf8(lines);
  }

  private narrowed(chunk: Buffer): Buffer {
    return this.wide ? Buffer.from(this.wide.decode(chunk, { stream: true })) : chunk;
  }

  private begin(chunk: Buffer): Buffer {
    this.started = true;
    refuseArchives(chunk);
    const encoding = wideEncoding(chunk);
    if (encoding) this.wide = new TextDecoder(encoding);
    let bytes = this.narrowed(chunk);
    while (bytes.toString("hex", 0, 3) === "efbbbf") bytes = bytes.subarray(3);
    if (bytes.toString("latin1", 0, LFS_POINTER.length) === LFS_POINTER) {
      refuse(
        "lfs-pointer",
        "The file is a Git LFS pointer, not the content it stands for.",
        "Check out with `lfs: true` in actions/checkout, or run `git lfs pull`.",
      );
    }
    return bytes;
  }
}

/** Undoes what word processors and web pages do to pasted text: odd spaces, dashes and quotes. */
export function plainPunctuation(lines: Buffer): Buffer {
  if (isAscii(lines)) return lines;
  const text = lines
    .toString()
    .replace(/[\ufeff\u200b\u2060]/g, "")
    .replace(/[\u00a0\u2000-\u200a\u202f\u3000]/g, " ")
    .replace(/[\u2212\u2013]/g, "-")
    .replace(/[\u2018\u2019]/g, "'")
    .replace(/[\u201c\u201d]/g, '"');
  return Buffer.from(text);
}
