import { type Location, quoted } from "@gridgate/netlist";
import { Scanner, type Syntax } from "../scanner.ts";
import { decimal, LIMITS, refuse, type Source } from "../source.ts";

/** An attribute, `name : value` or `name (values)`, or a group, which also has a body. */
export interface Statement extends Location {
  readonly name: string;
  readonly values: readonly string[];
  readonly body: readonly Statement[];
}

const LIBERTY: Syntax = {
  code: "bad-liberty",
  hint: "Give a Liberty text file (.lib or .lib.gz), not a compiled .db.",
  blank: /[\s\\]+|\/\/[^\n]*/y,
  word: /(?:\[\d+:\d+\]|[^\s\\(){}:;,"/]|\/(?![*/])){1,4096}/y,
  comments: [["/*", "*/"]],
};

/** Most of a library's text is in these groups, and timing needs none of it. */
const UNUSED = /power|current|ccsn|receiver_capacitance|noise|^ocv_/;
const NO_BODY: readonly Statement[] = [];

/** The file's one `library` group. */
export function parseLiberty(source: Source): Statement {
  const scanner = new Scanner(source, LIBERTY);
  if (scanner.token !== "library") scanner.unexpected('"library"');
  const library = statement(scanner, 0);
  if (scanner.token !== "") scanner.unexpected("the end of the file");
  return library;
}

function statement(scanner: Scanner, depth: number): Statement {
  if (depth > LIMITS.depth) scanner.fail(`Groups are nested more than ${LIMITS.depth} deep.`);
  if (!scanner.isWord) scanner.unexpected('an attribute, a group or "}"');
  const { file, line } = scanner.place;
  const name = scanner.take();
  const values: string[] = [];
  let body = NO_BODY;
  if (scanner.accept(":")) {
    const words = [value(scanner)];
    while (scanner.line === scanner.lastLine && !["", ";", "}"].includes(scanner.token)) {
      if (scanner.token === ":") scanner.unexpected('";"');
      words.push(scanner.take());
    }
    values.push(words.join(" "));
  } else {
    scanner.expect("(");
    while (!scanner.accept(")")) if (!scanner.accept(",")) values.push(value(scanner));
    if (scanner.accept("{")) {
      const statements: Statement[] = [];
      while (!scanner.accept("}")) statements.push(statement(scanner, depth + 1));
      if (!UNUSED.test(name)) body = statements;
    }
  }
  while (scanner.token === ";") scanner.take();
  return { name, values, body, file, line };
}

function value(scanner: Scanner): string {
  if (scanner.token[0] === '"') return scanner.take().slice(1, -1).trim();
  return scanner.isWord ? scanner.take() : scanner.unexpected("a value");
}

/** A library is asked for its defaults at every pin, so a large group is indexed. */
const LARGE_GROUP = 64;
const indexes = new WeakMap<Statement, ReadonlyMap<string, Statement>>();

export function child(group: Statement, name: string): Statement | undefined {
  if (group.body.length < LARGE_GROUP) return group.body.findLast((item) => item.name === name);
  if (!indexes.has(group)) indexes.set(group, new Map(group.body.map((item) => [item.name, item])));
  return indexes.get(group)?.get(name);
}

export function children(group: Statement, name: string): Statement[] {
  return group.body.filter((item) => item.name === name);
}

export function textOf(group: Statement, name: string): string | undefined {
  return child(group, name)?.values[0];
}

export function numbersIn(attribute: Statement): number[] {
  const words = attribute.values.flatMap((text) => text.split(/[\s,\\]+/)).filter(Boolean);
  return words.map((word) => {
    const number = decimal(word);
    if (!Number.isNaN(number)) return number;
    return refuse(attribute, "bad-liberty", `${quoted(word)} in ${attribute.name} is not a number.`, "Correct it.");
  });
}

export function numberOf(group: Statement, name: string): number | undefined {
  const attribute = child(group, name);
  const numbers = attribute && numbersIn(attribute);
  if (attribute && numbers?.length !== 1) {
    refuse(attribute, "bad-liberty", `${name} must be one number.`, "Write decimals with a point.");
  }
  return numbers?.[0];
}
