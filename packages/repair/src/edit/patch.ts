import { createHash } from "node:crypto";
import { deflateSync } from "node:zlib";
import { type NetlistFile, type Splice, spliced } from "./netlist-file.ts";

const LINE_FEED = 10;
const CONTEXT = 3;
const BASE_85 = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz!#$%&()*+-;<=>?@^_`{|}~";
const BYTES_PER_LINE = 52;

/**
 * One file's part of a patch for `git apply`. The hunks come straight from the splices: a diff would search millions of
 * lines for changes that are known, and would need the bytes decoded. Gzip and UTF-16 get git's binary form.
 */
export function filePatch(name: string, file: NetlistFile, splices: readonly Splice[], written: Buffer): Buffer {
  const [before, after] = [quotedPath(`a/${name}`), quotedPath(`b/${name}`)];
  const end = name.includes(" ") ? "\t" : "";
  const body =
    file.text === file.raw
      ? `--- ${before}${end}\n+++ ${after}${end}\n${hunks(file.text, splices)}`
      : `index ${blobHash(file.raw)}..${blobHash(written)}\nGIT binary patch\n${literal(written)}${literal(file.raw)}`;
  return Buffer.from(`diff --git ${before} ${after}\n${body}`, "latin1");
}

function quotedPath(path: string): string {
  const bytes = Buffer.from(path).toString("latin1");
  const escaped = bytes.replace(/[^ -~]|["\\]/g, (char) => `\\${char.charCodeAt(0).toString(8).padStart(3, "0")}`);
  return escaped === bytes ? bytes : `"${escaped}"`;
}

/** Whole lines of the old text, from `start` up to `end`, and the splices within them. */
interface Run {
  readonly start: number;
  end: number;
  readonly splices: Splice[];
}

function hunks(text: Buffer, splices: readonly Splice[]): string {
  const lineStart = (at: number): number => (at === 0 ? 0 : text.lastIndexOf(LINE_FEED, at - 1) + 1);
  const nextLine = (at: number): number => text.indexOf(LINE_FEED, at) + 1 || text.length;
  const moved = (at: number, move: (at: number) => number): number =>
    Array.from({ length: CONTEXT }).reduce<number>(move, at);
  const above = (at: number): number => moved(at, (from) => lineStart(Math.max(0, from - 1)));

  const groups: Run[][] = [];
  for (const splice of splices) {
    const start = lineStart(splice.start);
    const addsLines = start === splice.end && splice.text.endsWith("\n");
    const end = addsLines ? start : nextLine(splice.end);
    const last = groups.at(-1)?.at(-1);
    if (last && start <= last.end) {
      last.end = end;
      last.splices.push(splice);
    } else if (last && above(start) <= moved(last.end, nextLine))
      groups.at(-1)?.push({ start, end, splices: [splice] });
    else groups.push([{ start, end, splices: [splice] }]);
  }

  let [line, counted, shift] = [1, 0, 0];
  return groups
    .map((runs) => {
      let at = above(runs[0].start);
      for (; counted < at; counted = nextLine(counted)) line++;
      const lines = runs.flatMap(({ start, end, splices: own }) => {
        const context = marked(" ", text.subarray(at, start));
        at = end;
        return context.concat(marked("-", text.subarray(start, end)), marked("+", spliced(text, own, start, end)));
      });
      lines.push(...marked(" ", text.subarray(at, moved(at, nextLine))));
      const [old, fresh] = ["+", "-"].map((mark) => lines.filter((entry) => entry[0] !== mark).length);
      const header = `@@ -${line},${old} +${line + shift},${fresh} @@\n`;
      shift += fresh - old;
      return header + lines.join("");
    })
    .join("");
}

function marked(mark: string, bytes: Buffer): string[] {
  const lines = bytes.toString("latin1").match(/[^\n]*\n|[^\n]+/g) ?? [];
  return lines.map((line) => mark + line + (line.endsWith("\n") ? "" : "\n\\ No newline at end of file\n"));
}

function blobHash(bytes: Buffer): string {
  return createHash("sha1").update(`blob ${bytes.length}\0`).update(bytes).digest("hex");
}

/** The deflated bytes in base 85, each line led by a letter that gives its count of bytes. */
function literal(bytes: Buffer): string {
  const packed = deflateSync(bytes);
  const padded = Buffer.concat([packed, Buffer.alloc(3)]);
  const lines = [`literal ${bytes.length}`];
  for (let start = 0; start < packed.length; start += BYTES_PER_LINE) {
    const count = Math.min(BYTES_PER_LINE, packed.length - start);
    const digits = [BASE_85[9 + count]];
    for (let at = start; at < start + count; at += 4) {
      const word = padded.readUInt32BE(at);
      for (let power = 4; power >= 0; power--) digits.push(BASE_85[Math.floor(word / 85 ** power) % 85]);
    }
    lines.push(digits.join(""));
  }
  return `${lines.join("\n")}\n\n`;
}
