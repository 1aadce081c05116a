export { CapacityError, NotPositiveDefiniteError } from "./errors.ts";
export { type Factor, factorize } from "./factorize.ts";
export type { SymmetricMatrix, Triplets } from "./matrix.ts";
export type { Operator } from "./operator.ts";
export { type Block, Solver, type Width } from "./solver.ts";
