import { CARRIAGE_RETURN, LINE_FEED } from "../bytes.ts";
import { excerptOf, Refusal } from "../problems.ts";
import { contentChunks } from "./chunks.ts";
import { LineDecoder } from "./decode.ts";
import { type LocatedFile, locate, type ReadOptions } from "./locate.ts";

/** A file's text, in blocks of whole lines. */
export async function* blocksOf(file: LocatedFile): AsyncGenerator<Buffer> {
  const decoder = new LineDecoder();
  for await (const chunk of contentChunks(file, () => {})) yield decoder.push(chunk);
  yield decoder.end();
}

/** The start of each wanted line, by its number. A file that can no longer be read gives what was found. */
export async function readLines(
  path: string,
  lines: readonly number[],
  options: ReadOptions,
): Promise<Map<number, string>> {
  const wanted = new Set(lines);
  const found = new Map<number, string>();
  let line = 1;
  try {
    for await (const block of blocksOf(locate(path, options))) {
      const hasReturns = block.includes(CARRIAGE_RETURN);
      for (let start = 0; start < block.length; line++) {
        const end = lineEnd(block, start, hasReturns);
        if (wanted.delete(line)) {
          found.set(line, excerptOf(block, start, end).trimEnd());
          if (wanted.size === 0) return found;
        }
        start = end + (block[end] === CARRIAGE_RETURN && block[end + 1] === LINE_FEED ? 2 : 1);
      }
    }
  } catch (thrown) {
    if (!(thrown instanceof Refusal)) throw thrown;
  }
  return found;
}

function lineEnd(block: Buffer, start: number, hasReturns: boolean): number {
  let end = hasReturns ? start : block.indexOf(LINE_FEED, start);
  if (end < 0) return block.length;
  while (end < block.length && block[end] !== LINE_FEED && block[end] !== CARRIAGE_RETURN) end++;
  return end;
}
