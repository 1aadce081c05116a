export { Ageing, type Fate, type NoiseLimits } from "./ageing.ts";
export type { Black } from "./black.ts";
export { withOpens } from "./damaged-grid.ts";
export { type Layer, PACKAGE, type Placement, SHORT, VIA, WIRE, type Wires, wireGeometry } from "./geometry.ts";
export type { Korhonen } from "./korhonen.ts";
export { type Life, type LifeProblem, lifetime, worstLifetime } from "./lifetime.ts";
export { type MeshLife, strengths } from "./mesh-life.ts";
export { ELEMENTARY_CHARGE } from "./wear.ts";
export { findWiring, type Wiring } from "./wiring.ts";
