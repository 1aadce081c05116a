import { LIMITS } from "../source.ts";

/** From the loosest binding to the tightest. Two operands side by side are an AND. */
const LEVELS = ["+|", "*&", "^"];

/** A Liberty function of up to five inputs, with bit r for the row whose input k is bit k of r. Undefined if unreadable. */
export function truthTable(expression: string, inputs: readonly string[]): number | undefined {
  const tokens = expression.match(/\w+|\S/g) ?? [];
  let next = 0;
  let isValid = tokens.length <= 4 * LIMITS.depth;
  const operand = (): number => {
    const token = tokens[next++];
    let rows = 0;
    if (token === "!") return ~operand();
    if (token === "(") {
      rows = binary(0);
      isValid &&= tokens[next++] === ")";
    } else if (inputs.includes(token)) rows = tableOf(inputs.length, (row) => (row >> inputs.indexOf(token)) % 2 === 1);
    else isValid = false;
    for (; tokens[next] === "'"; next++) rows = ~rows;
    return rows;
  };
  const binary = (level: number): number => {
    if (level === LEVELS.length) return operand();
    let rows = binary(level + 1);
    while (isValid && next < tokens.length) {
      if (LEVELS[level].includes(tokens[next])) next++;
      else if (level !== 1 || !/^[\w(!]/.test(tokens[next])) break;
      const other = binary(level + 1);
      rows = level === 0 ? rows | other : level === 1 ? rows & other : rows ^ other;
    }
    return rows;
  };
  const rows = isValid ? binary(0) : 0;
  return isValid && next === tokens.length ? rows & tableOf(inputs.length, () => true) : undefined;
}

export function tableOf(inputs: number, isHigh: (row: number) => boolean): number {
  let rows = 0;
  for (let row = 0; row < 2 ** inputs; row++) if (isHigh(row)) rows |= 1 << row;
  return rows;
}
