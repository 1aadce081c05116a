import { type Form, X_FIELD, Y_FIELD } from "./positions.ts";

const FIELD = /(\{x\}|\{y\}|\{layer\}|\*)/;
const [MINUS, POINT] = [0x2d, 0x2e];

/** Text between the fields, and few stars, keep a match unique. */
export function isPositionPattern(pattern: string): boolean {
  const parts = pattern.split(FIELD);
  const times = (field: string): number => parts.filter((part) => part === field).length;
  const isText = (part: string, index: number): boolean =>
    !/[{}]/.test(part) && (part !== "" || index === 0 || index === parts.length - 1);
  const separated = parts.every((part, index) => index % 2 === 1 || isText(part, index));
  return separated && times("{x}") === 1 && times("{y}") === 1 && times("{layer}") <= 1 && times("*") <= 2;
}

/** For each place in a name, where a part that starts there ends if the rest is to match too. -1 if it cannot. */
type Ends = Int32Array;

const isDigit = (code: number): boolean => code >= 0x30 && code <= 0x39;
const isAlphanumeric = (code: number): boolean => isDigit(code) || (code >= 0x61 && code <= 0x7a);

/** In lower case, with every character in its place. */
function folded(text: string): string {
  const lower = text.toLowerCase();
  return lower.length === text.length ? lower : text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

function findText(name: string, text: string, rest: Ends, ends: Ends): void {
  for (let at = 0; at + text.length <= name.length; at++) {
    if (rest[at + text.length] >= 0 && name.startsWith(text, at)) ends[at] = at + text.length;
  }
}

function findStar(name: string, rest: Ends, ends: Ends): void {
  for (let at = name.length; at >= 0; at--) ends[at] = rest[at] >= 0 ? at : ends[at + 1];
}

function findLayer(name: string, rest: Ends, ends: Ends): void {
  for (let at = name.length - 1; at >= 0; at--) {
    if (isAlphanumeric(name.charCodeAt(at))) ends[at] = Math.max(ends[at + 1], rest[at + 1] >= 0 ? at + 1 : -1);
  }
}

function findNumber(name: string, rest: Ends, ends: Ends): void {
  // The ends of what follows `at`, read as digits alone, and as what may come after a digit.
  let [digits, tail] = [-1, -1];
  for (let at = name.length - 1; at >= 0; at--) {
    const code = name.charCodeAt(at);
    if (isDigit(code)) {
      const alone = rest[at + 1] >= 0 ? at + 1 : -1;
      digits = Math.max(digits, alone);
      tail = Math.max(tail, alone);
      ends[at] = tail;
      continue;
    }
    if (code === MINUS && isDigit(name.charCodeAt(at + 1))) ends[at] = tail;
    tail = code === POINT ? digits : -1;
    digits = -1;
  }
}

const SOURCES: Readonly<Record<string, string>> = {
  "{x}": X_FIELD,
  "{y}": Y_FIELD,
  "{layer}": "(?<layer>[a-z0-9]+)",
  "*": ".*?",
};
const SHORT_NAME = 200;

/**
 * Reads whole names by a pattern, without case. From the left, a star takes as little as it can and a field as much.
 * A regular expression is the quickest, but tries every way to divide a name. There are few if the name is short, the
 * pattern has at most one star, and each text between two fields has a character that no field can hold.
 */
export function patternForm(pattern: string): Form {
  const parts = pattern.split(FIELD);
  const inPasses = formInPasses(pattern);
  const isDivided = parts.slice(1, -1).every((part) => /[^a-z\d.-]/i.test(part));
  if (!isDivided || pattern.length > SHORT_NAME || parts.indexOf("*") !== parts.lastIndexOf("*")) return inPasses;
  const source = parts.map((part, index) => (index % 2 ? SOURCES[part] : part.replace(/\W/g, "\\$&")));
  const expression = new RegExp(`^${source.join("")}$`, "i");
  return { exec: (name) => (name.length <= SHORT_NAME ? expression : inPasses).exec(name) };
}

/** Each part of the pattern makes one pass over the name, the last part first. */
export function formInPasses(pattern: string): Form {
  const parts = pattern
    .split(FIELD)
    .map((text, index) => ({ isField: index % 2 === 1, text: folded(text) }))
    .filter(({ text }) => text !== "");
  let table: Ends[] = [];
  return {
    exec(written): ReturnType<Form["exec"]> {
      const name = folded(written);
      const size = name.length + 2;
      if (size > (table[0]?.length ?? 0)) table = [...parts, "end"].map(() => new Int32Array(2 * size));
      for (const ends of table) for (let at = 0; at < size; at++) ends[at] = -1;
      table[parts.length][name.length] = name.length;
      for (let part = parts.length - 1; part >= 0; part--) {
        const { isField, text } = parts[part];
        if (!isField) findText(name, text, table[part + 1], table[part]);
        else
          (text === "*" ? findStar : text === "{layer}" ? findLayer : findNumber)(name, table[part + 1], table[part]);
      }
      if (table[0][0] < 0) return null;
      const groups: { x?: string; y?: string; layer?: string } = {};
      for (let part = 0, at = 0; part < parts.length; at = table[part++][at]) {
        const { text } = parts[part];
        if (text === "{x}") groups.x = written.slice(at, table[part][at]);
        else if (text === "{y}") groups.y = written.slice(at, table[part][at]);
        else if (text === "{layer}") groups.layer = written.slice(at, table[part][at]);
      }
      return { groups };
    },
  };
}
