import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { ROOT } from "../scripts/workspace.ts";
import { IS_FULL } from "./reference/depth.ts";

/** Public benchmark decks may not be redistributed, so they are looked for beside the repository. */
export const SHARED = join(ROOT, "..", "shared");
export const hasShared = IS_FULL && existsSync(join(SHARED, "data"));

export const dataPath = (name) => join(SHARED, "data", name);

export function readData(name) {
  const bytes = readFileSync(dataPath(name));
  return (name.endsWith(".gz") ? gunzipSync(bytes) : bytes).toString();
}
