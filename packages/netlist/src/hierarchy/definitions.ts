import { CardStore } from "../card-store.ts";
import { LIMITS } from "../limits.ts";
import { NameTable } from "../name-table.ts";
import { type Place, Refusal } from "../problems.ts";

export interface Parameter {
  readonly text: string;
  /** Which of the circuit's top-level files it came through. */
  readonly origin: number;
}

export interface UserFunction {
  readonly inputs: readonly string[];
  readonly text: string;
}

export interface Model {
  readonly type: string;
  /** Whether it is spelled as in PSpice, whose `r`, `c` or `l` multiplies a card's value. In ngspice that is a default. */
  readonly mayScale: boolean;
  readonly parameters: ReadonlyMap<string, string>;
}

interface Defined {
  parameters: Parameter;
  functions: UserFunction;
  models: Model;
  subcircuits: Definition;
}

type Tables = { readonly [Kind in keyof Defined]: Map<string, Defined[Kind]> };

/** A subcircuit, or the top level. Tables are keyed by lower-case name. */
export interface Definition extends Tables {
  readonly name: string;
  /** The definition that this one is written inside. */
  readonly parent: Definition | undefined;
  readonly depth: number;
  readonly ports: NameTable;
  readonly cards: CardStore;
  place: Place;
  /** Element cards and calls written directly in it, whether stored or read at once. */
  elementCount: number;
  /** Whether it holds DSPF nets. */
  extracted: boolean;
  called: boolean;
}

export function newDefinition(name: string, parent: Definition | undefined): Definition {
  return {
    name,
    parent,
    depth: parent ? parent.depth + 1 : 0,
    ports: new NameTable(2),
    cards: new CardStore(),
    parameters: new Map(),
    functions: new Map(),
    models: new Map(),
    subcircuits: new Map(),
    place: {},
    elementCount: 0,
    extracted: false,
    called: false,
  };
}

/** Looks in `from`, then in the definitions around it. */
export function findDefined<Kind extends keyof Defined>(
  from: Definition,
  kind: Kind,
  name: string,
): Defined[Kind] | undefined {
  for (let definition: Definition | undefined = from; definition; definition = definition.parent) {
    const tables: Tables = definition;
    const found = tables[kind].get(name);
    if (found) return found;
  }
  return undefined;
}

/** Candidates for a "did you mean". Capped, as a broken deck may ask thousands of times. */
export function firstKeys(table: ReadonlyMap<string, unknown>): string[] {
  const keys: string[] = [];
  for (const key of table.keys()) if (keys.push(key) === 500) break;
  return keys;
}

export function tooDeep(): Refusal {
  return new Refusal("subcircuit-depth", `Subcircuits are nested more than ${LIMITS.subcircuitDepth} deep.`);
}
