export * from "./budgets.ts";
export { lowerFromCurrents, upperFromDuals } from "./certify.ts";
export { Greedy } from "./greedy.ts";
export { type Candidate, loadHighs, solveWithHighs } from "./highs.ts";
export {
  buildProgram,
  currentsOf,
  type Duals,
  forEachLoad,
  type LinearProgram,
  sumCellDuals,
} from "./linear-program.ts";
export { type BendersCut, isPermitted, searchModes } from "./mode-search.ts";
export { type Part, partOf } from "./part.ts";
export { type BlockModes, type Bundle, buildPolytope, type Polytope, type Row } from "./polytope.ts";
export { Screen } from "./screen.ts";
