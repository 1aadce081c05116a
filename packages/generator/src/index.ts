export { configText } from "./config.ts";
export { generate } from "./generate.ts";
export { netlistText } from "./netlist.ts";
export { DECAPS, DEFAULTS, type GridOptions, MAX_NODES, MIN_NODES } from "./options.ts";
