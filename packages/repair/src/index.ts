export { fix } from "./fix.ts";
export { FIX_FILES } from "./output.ts";
export { suggestFixes } from "./suggest.ts";
