import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { ROOT } from "../scripts/workspace.ts";

const page = (name) => readFileSync(join(ROOT, "docs", name), "utf8");

function sourceFiles() {
  const packages = join(ROOT, "packages");
  return readdirSync(packages).flatMap((name) =>
    readdirSync(join(packages, name, "src"), { recursive: true })
      .filter((path) => path.endsWith(".ts"))
      .map((path) => join(packages, name, "src", path)),
  );
}

function literalsOf(node) {
  if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse].flatMap(literalsOf);
  return ts.isStringLiteral(node) ? [node.text] : [];
}

/** Every text that is given to a property or a parameter named `code`. */
function codesInSource() {
  const files = sourceFiles();
  const { config } = ts.readConfigFile(join(ROOT, "tsconfig.json"), ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, ROOT);
  const program = ts.createProgram(files, { ...options, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const codes = new Set();
  const visit = (node) => {
    const values = [];
    if (ts.isPropertyAssignment(node) && node.name.getText() === "code") values.push(node.initializer);
    if (ts.isCallOrNewExpression(node) && node.arguments?.flatMap(literalsOf).length) {
      const parameters = checker.getResolvedSignature(node)?.parameters ?? [];
      values.push(...node.arguments.filter((_, index) => parameters[index]?.name === "code"));
    }
    for (const code of values.flatMap(literalsOf)) if (code.includes("-")) codes.add(code);
    ts.forEachChild(node, visit);
  };
  for (const file of files) visit(program.getSourceFile(file));
  return [...codes];
}

test("every diagnostic code is in docs/diagnostics.md, or on a page that it links to", () => {
  const codes = codesInSource();
  expect(codes).toEqual(expect.arrayContaining(["lfs-pointer", "shorted-supplies", "check-units", "ambiguous-pad"]));
  const index = page("diagnostics.md");
  const docs = index + [...index.matchAll(/\]\(([\w-]+\.md)/g)].map(([, name]) => page(name)).join("");
  expect(codes.filter((code) => !docs.includes(`\`${code}\``))).toEqual([]);
});
