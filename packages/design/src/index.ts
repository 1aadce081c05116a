export { design, type GridSummary } from "./design.ts";
