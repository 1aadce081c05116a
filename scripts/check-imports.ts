/** Fails if a package imports against the arrows, around an index, or something it does not declare. */
import { importProblems } from "./import-rules.ts";
import { ROOT } from "./workspace.ts";

const problems = importProblems(process.argv[2] ?? ROOT);
for (const problem of problems) console.error(problem);
process.exitCode = problems.length > 0 ? 1 : 0;
