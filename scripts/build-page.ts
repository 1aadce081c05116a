/** Puts the report page's script and style sheet where the report package looks for them when it runs from source. */
import { join } from "node:path";
import { buildPage } from "./page.ts";
import { ROOT } from "./workspace.ts";

await buildPage(join(ROOT, "packages/report/src/html"));
