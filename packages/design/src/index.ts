export { type Design, design, type GridSummary } from "./design.ts";
