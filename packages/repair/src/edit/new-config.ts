import { statSync } from "node:fs";
import { relative, resolve, sep } from "node:path";
import { isPair, isScalar, parseDocument, visit } from "yaml";

/** Keys whose text is never a path, whatever files lie beside the config. */
const NOT_PATHS = new Set(["name", "match", "nodes", "freeze", "reason", "pattern", "analysis", "window", "by"]);

/**
 * The text of a config in `folder`, as it must read in `out`. Its paths lead to the `copies` where there are any, and
 * else back to the same files. Comments, anchors and layout stay as they are.
 */
export function movedConfig(text: string, folder: string, out: string, copies: ReadonlyMap<string, string>): string {
  const parts: string[] = [];
  let at = 0;
  visit(parseDocument(text, { merge: true, logLevel: "error" }), {
    Scalar(role, { value, range }, ancestors) {
      const key = ancestors.findLast(isPair)?.key;
      if (role === "key" || typeof value !== "string" || !range) return;
      const path = resolve(folder, value);
      if ((isScalar(key) && NOT_PATHS.has(String(key.value))) || !isFile(path)) return;
      const route = relative(out, copies.get(path) ?? path).replaceAll(sep, "/");
      const [lineEnds] = /\s*$/.exec(text.slice(range[0], range[1])) ?? [""];
      parts.push(text.slice(at, range[0]), /^[\w.][\w.-]*\/[\w./-]+$/.test(route) ? route : quoted(route), lineEnds);
      at = range[1];
    },
  });
  return parts.join("") + text.slice(at);
}

/** The config's reader turns a non-breaking space into a blank, so all but ASCII is escaped. */
function quoted(text: string): string {
  return JSON.stringify(text).replace(/[^ -~]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
