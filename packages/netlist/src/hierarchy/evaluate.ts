import { LIMITS } from "../limits.ts";
import { nearestNames } from "../names.ts";
import { clipped, didYouMean, quoted, refuse } from "../problems.ts";
import { findDefined, firstKeys } from "./definitions.ts";
import { compile, type Step } from "./expression.ts";
import { FUNCTIONS, RANDOM_FUNCTIONS } from "./functions.ts";
import type { Scope } from "./scope.ts";

/** Compiled steps kept for reuse. Past this many the cache starts again, so that it cannot fill the heap. */
const CACHED_STEPS = 100_000;

/** Works out expressions for one circuit. */
export class Evaluator {
  private readonly compiled = new Map<string, readonly Step[]>();
  private compiledSteps = 0;
  /** The parameters and functions being worked out, outermost first. */
  private readonly chain: { name: string; scope: Scope }[] = [];
  private operationsLeft: number = LIMITS.freeOperations;

  /** The value of an expression, which is finite. */
  evaluate(text: string, scope: Scope): number {
    this.chain.length = 0;
    this.operationsLeft = Math.min(this.operationsLeft + LIMITS.operationsPerValue, LIMITS.freeOperations);
    const value = this.run(text, scope);
    if (!Number.isFinite(value)) refuse("non-finite-value", `The expression ${quoted(text)} comes to ${value}.`);
    return value;
  }

  private stepsOf(text: string): readonly Step[] {
    let steps = this.compiled.get(text);
    if (steps) return steps;
    steps = compile(text);
    this.compiledSteps += steps.length;
    if (this.compiledSteps > CACHED_STEPS) {
      this.compiled.clear();
      this.compiledSteps = steps.length;
    }
    this.compiled.set(text, steps);
    return steps;
  }

  private run(text: string, scope: Scope, locals?: ReadonlyMap<string, number>): number {
    const stack: number[] = [];
    const steps = this.stepsOf(text);
    this.operationsLeft -= steps.length;
    if (this.operationsLeft < 0) {
      refuse("expression-limit", "Expressions take too many operations.", "Look for functions that call others twice.");
    }
    for (const step of steps) {
      if (step.kind === "number") stack.push(step.value);
      else if (step.kind === "name") stack.push(locals?.get(step.name) ?? this.parameter(step.name, scope));
      else {
        const operands = stack.splice(stack.length - step.operands);
        stack.push(step.kind === "operator" ? step.apply(...operands) : this.call(step.name, operands, scope));
      }
    }
    return stack[0];
  }

  private runNested(name: string, text: string, scope: Scope, locals?: ReadonlyMap<string, number>): number {
    if (this.chain.push({ name, scope }) > LIMITS.expressionDepth) this.refuseChain(name, scope);
    const value = this.run(text, scope, locals);
    this.chain.pop();
    return value;
  }

  private refuseChain(name: string, scope: Scope): never {
    const repeat = this.chain.slice(0, -1).findLastIndex((link) => link.name === name && link.scope === scope);
    if (repeat < 0) {
      refuse("expression-limit", `Parameters are defined through others more than ${LIMITS.expressionDepth} deep.`);
    }
    const cycle = this.chain.slice(repeat).map((link) => clipped(link.name));
    return refuse("parameter-cycle", `A parameter or function is defined through itself: ${cycle.join(" -> ")}.`);
  }

  /** Looks in the instance, then in its callers. In a subcircuit, `r={2*r}` means the caller's `r`. */
  private parameter(name: string, from: Scope): number {
    const current = this.chain.at(-1);
    const start = current?.name === name && current.scope === from ? (from.caller ?? from) : from;
    for (let scope: Scope | undefined = start; scope; scope = scope.caller) {
      let value = scope.values.get(name);
      if (value !== undefined) return value;
      const defined = scope.definition.parameters.get(name);
      if (!defined) continue;
      value = this.runNested(name, defined.text, scope);
      scope.values.set(name, value);
      return value;
    }
    if (name === "pi") return Math.PI;
    const known = [from, from.caller].flatMap((scope) => (scope ? firstKeys(scope.definition.parameters) : []));
    return refuse(
      "unknown-parameter",
      `${quoted(name)} is neither a number nor a defined parameter.`,
      () => didYouMean(nearestNames(known, name, 1)) ?? "Define it with .param, or include the file that does.",
    );
  }

  private call(name: string, operands: number[], scope: Scope): number {
    const defined = findDefined(scope.definition, "functions", name);
    const builtIn = FUNCTIONS.get(name);
    const wanted = defined?.inputs.length ?? builtIn?.length;
    if (wanted !== undefined && wanted !== operands.length) {
      refuse("bad-expression", `The function ${quoted(name)} takes ${wanted} arguments, not ${operands.length}.`);
    }
    if (defined) {
      const locals = new Map(defined.inputs.map((input, index) => [input, operands[index]]));
      return this.runNested(`${name}()`, defined.text, scope, locals);
    }
    if (builtIn) return builtIn(...operands);
    const hint = RANDOM_FUNCTIONS.has(name)
      ? "A verdict cannot rest on a random value: write the corner's."
      : undefined;
    return refuse("unknown-function", `The function ${quoted(name)} is not supported.`, hint);
  }
}
