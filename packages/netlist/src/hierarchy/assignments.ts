import { formatCount, LIMITS } from "../limits.ts";
import { quoted, refuse } from "../problems.ts";

export interface Assignments {
  /** The text before the first assignment. */
  readonly head: string;
  /** Names, in lower case, with the text of their values. */
  readonly pairs: readonly (readonly [name: string, text: string])[];
}

function checkWordCount(count: number): void {
  if (count > LIMITS.wordsPerCard) {
    refuse("line-too-long", `A card has more than ${formatCount(LIMITS.wordsPerCard)} words.`);
  }
}

export function splitWords(text: string, separator = /\s+/): string[] {
  const words = text.split(separator, LIMITS.wordsPerCard + 1);
  checkWordCount(words.length);
  return words.filter((word) => word !== "");
}

/** Splits `words a=1 b = {a + 2}`. A value runs to the next assignment, so it may hold blanks without brackets. */
export function splitAssignments(text: string): Assignments {
  const names: string[] = [];
  const parts: string[] = [];
  let from = 0;
  for (let equals = text.indexOf("="); equals >= 0; equals = text.indexOf("=", equals + 1)) {
    if (text[equals + 1] === "=" || "=<>!".includes(text[equals - 1])) continue;
    let nameEnd = equals;
    while (nameEnd > from && text[nameEnd - 1] <= " ") nameEnd--;
    let nameStart = nameEnd;
    while (nameStart > from && /[\w.]/.test(text[nameStart - 1])) nameStart--;
    const name = text.slice(nameStart, nameEnd).toLowerCase();
    if (!/^[a-z_]/.test(name) || (nameStart > 0 && !/[\s,:(]/.test(text[nameStart - 1]))) {
      refuse("bad-assignment", `${quoted(text.slice(from, equals + 1).trim())} does not end in a parameter's name.`);
    }
    parts.push(text.slice(from, nameStart));
    checkWordCount(names.push(name));
    from = equals + 1;
  }
  parts.push(text.slice(from));
  const pairs = names.map((name, index) => {
    const value = parts[index + 1].trim().replace(/,$/, "").trimEnd();
    if (value === "") refuse("bad-assignment", `The parameter ${quoted(name)} has no value.`);
    return [name, value] as const;
  });
  return { head: parts[0].trim(), pairs };
}

/** The nodes and names ahead of the assignments on a `.subckt` card or a call, without the optional punctuation. */
export function headWords(head: string): string[] {
  const words = splitWords(head, /[\s,]+/);
  if (/^params?:$/i.test(words.at(-1) ?? "")) words.pop();
  const opening = words.findIndex((word) => word.startsWith("("));
  const closing = words.findLastIndex((word) => word.endsWith(")"));
  if (opening >= 0 && closing >= opening) {
    words[opening] = words[opening].slice(1);
    words[closing] = words[closing].slice(0, -1);
  }
  return words.filter((word) => word !== "" && word !== "/");
}
