export { type Layer, PACKAGE, type Placement, SHORT, VIA, WIRE, type Wires, wireGeometry } from "./geometry.ts";
