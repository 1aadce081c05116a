export * from "./budgets.ts";
export { lowerFromCurrents, upperFromPrices } from "./certify.ts";
export { Greedy } from "./greedy.ts";
export { type Candidate, loadHighs, solveWithHighs } from "./highs.ts";
export { type Ceiling, isPermitted, searchModes } from "./mode-search.ts";
export { type Part, partOf } from "./part.ts";
export { type Bundle, buildPolytope, type Polytope, type Row, type Switches } from "./polytope.ts";
export { buildProgram, currentsOf, forEachLoad, type Prices, type Program, priceCells } from "./program.ts";
export { Screen } from "./screen.ts";
