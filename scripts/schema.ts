/** `npm run schema [file]`: writes the config's JSON Schema from the schema that validates it. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { toJSONSchema } from "zod/mini";
import { configSchema } from "../packages/signoff/src/runner/load.ts";
import { ROOT } from "./workspace.ts";

const { $schema, ...schema } = toJSONSchema(configSchema(), { io: "input", target: "draft-7" });
const text = JSON.stringify({ $schema, title: "gridgate config", ...schema }, undefined, 2);
writeFileSync(process.argv[2] ?? join(ROOT, "gridgate.schema.json"), `${text}\n`);
