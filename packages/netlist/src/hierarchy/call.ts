import { checkNameLength, isGround } from "../builder.ts";
import { DOT, type Text, textOf } from "../bytes.ts";
import type { Card } from "../card.ts";
import { GROUND } from "../circuit.ts";
import type { Deck } from "../deck.ts";
import { nameAt, nearestNames } from "../names.ts";
import { didYouMean, quoted, refuse } from "../problems.ts";
import { type Assignments, headWords, splitAssignments } from "./assignments.ts";
import { type Definition, findDefined, firstKeys } from "./definitions.ts";
import { fullName, namedNode, type Scope } from "./scope.ts";

/** An X card. */
export interface Call {
  readonly name: string;
  readonly callee: Definition | undefined;
  readonly nodes: readonly string[];
  readonly overrides: Assignments["pairs"];
}

export function readCall(card: Card, within: Definition): Call {
  const { head, pairs } = splitAssignments(card.rest());
  const nodes = headWords(head);
  const name = nodes.pop() ?? refuse("bad-card", `${card.label()} names no subcircuit.`);
  return { name, callee: findDefined(within, "subcircuits", name.toLowerCase()), nodes, overrides: pairs };
}

/** Two calls of one name must not share their inner nodes, so later ones become `name#2`, `name#3` and so on. */
function instancePrefix(deck: Deck, card: Card, caller: Scope): Text {
  const { instancePaths, instanceUses } = deck;
  const path = fullName(deck, caller, card, card.fields[0], card.fields[1]);
  checkNameLength(path.length);
  for (;;) {
    const index = instancePaths.intern(path, 0, path.length);
    if (index === instanceUses.length) break;
    path.appendAscii(`#${++instanceUses.values[index]}`);
  }
  instanceUses.push(1);
  path.push(DOT);
  return textOf(Buffer.from(path.contents()));
}

/** A port named like node 0 or a global is always that node, so wiring it to another would be silently ignored. */
function checkPorts(deck: Deck, card: Card, callee: Definition, ports: Int32Array): void {
  const { text, offsets } = callee.ports.list;
  for (let port = 0; port < ports.length; port++) {
    const start = offsets[port];
    const end = offsets[port + 1];
    const ground = isGround(text.bytes, start, end);
    if (!ground && deck.globals.find(text, start, end) < 0) continue;
    if (ports[port] === (ground ? GROUND : deck.nodes.table.find(text, start, end))) continue;
    const name = quoted(nameAt(callee.ports.list.finish(), port));
    refuse(
      "ambiguous-port",
      `${card.label()} wires the port ${name} to another node, but ${name} always means ${ground ? "node 0" : "the global node"}.`,
      "Rename the port.",
    );
  }
}

function refuseUnknown(card: Card, name: string, within: Definition): never {
  const known = [within, within.parent].flatMap((definition) => (definition ? firstKeys(definition.subcircuits) : []));
  return refuse(
    "unknown-subcircuit",
    `${card.label()} calls the subcircuit ${quoted(name)}, which is not defined.`,
    () => didYouMean(nearestNames(known, name, 1)) ?? "Include the file that defines it.",
  );
}

function isDefined(parameter: string, scope: Scope | undefined): boolean {
  return scope !== undefined && (scope.definition.parameters.has(parameter) || isDefined(parameter, scope.caller));
}

/** The scope of the instance that an X card makes, or nothing for a DSPF file's cell. */
export function enterCall(deck: Deck, card: Card, caller: Scope): Scope | undefined {
  const { name, callee, nodes, overrides } = readCall(card, caller.definition);
  if (!callee) {
    if (!deck.dspfFiles.has(card.file)) refuseUnknown(card, name, caller.definition);
    deck.warn(card, {
      code: "cell-left-out",
      message: `${card.label()} is left out, as its cell ${quoted(name)} is not defined.`,
      hint: "A DSPF file's cells draw no current until they are given loads.",
    });
    return undefined;
  }
  const wanted = callee.ports.list.count;
  if (nodes.length !== wanted) {
    refuse("port-count", `${card.label()} wires ${nodes.length} nodes, but ${quoted(name)} has ${wanted} ports.`);
  }
  const values = new Map<string, number>();
  let { multiplier } = caller;
  for (const [key, text] of overrides) {
    const value = deck.evaluator.evaluate(text, caller);
    if (callee.parameters.has(key)) values.set(key, value);
    else if (key === "m") multiplier *= checkMultiplier(card, value);
    else if (isDefined(key, caller)) {
      const message = `${card.label()} sets ${quoted(key)}, which ${quoted(name)} does not declare but may take from outside.`;
      refuse("ambiguous-parameter", message, `Declare it on the .subckt card of ${quoted(name)}, or remove it here.`);
    } else {
      const message = `${card.label()} sets ${quoted(key)}, which ${quoted(name)} does not declare, so it has no effect.`;
      deck.warn(card, {
        code: "unknown-override",
        message,
        get hint() {
          return didYouMean(nearestNames(firstKeys(callee.parameters), key, 1));
        },
      });
    }
  }
  const hidden = deck.outerParametersHold && [...callee.parameters.keys()].find((key) => isDefined(key, caller));
  if (hidden) {
    const message = `Under parhier=global the outer ${quoted(hidden)} would replace that of ${quoted(name)}, which is not supported.`;
    refuse("ambiguous-parameter", message, "Rename one of them, or set parhier=local.");
  }
  const ports = Int32Array.from(nodes, (node) => namedNode(deck, caller, node, card));
  checkPorts(deck, card, callee, ports);
  return { definition: callee, caller, prefix: instancePrefix(deck, card, caller), ports, multiplier, values };
}

export function checkMultiplier(card: Card, value: number): number {
  return value > 0 ? value : refuse("bad-multiplier", `${card.label()} has m=${value}, which must be above 0.`);
}
