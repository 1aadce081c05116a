import { cpSync, existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, expect, test } from "vitest";
import { ROOT } from "../scripts/workspace.ts";
import { IS_FULL } from "./reference/depth.ts";
import { DIST, readResult, runProcess, tempFolder } from "./support.ts";

const PROGRAM = `import { check, InputError, type Result } from "gridgate";

const result: Result = await check({ netlists: ["grid.sp"], limit: "1%" });
const lower: number = result.grids[0].checks[0].worst[0].lower;
// @ts-expect-error: netlists need a limit
const refused = await check({ netlists: ["grid.sp"] }).catch((error: unknown) => error instanceof InputError);
console.log(result.verdict, lower.toFixed(3), refused, Object.keys(await import("gridgate")).join());
`;

/** What `npm test` put in the environment would point a nested npm back at this workspace. */
const OUTER_NPM = /^npm_(package_|lifecycle_|command|config_(local_prefix|workspace|include_workspace))/i;
const env = Object.fromEntries(
  Object.keys(process.env).flatMap((key) => (OUTER_NPM.test(key) ? [[key, undefined]] : [])),
);

async function succeed(cwd: string, file: string, ...args: string[]) {
  const { code, stdout, stderr } = await runProcess(file, args, { cwd, env });
  expect(code, `${file} ${args.join(" ")}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

/** A repository of the tracked files as they are now, with the fresh bundle as its `dist`. */
const repository = tempFolder();

beforeAll(async () => {
  if (!IS_FULL) return;
  const tracked = (await succeed(ROOT, "git", "ls-files", "-z", "--", ":!dist")).split("\0").filter(Boolean);
  for (const file of tracked) if (existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(repository, file));
  cpSync(DIST, join(repository, "dist"), { recursive: true });
  rmSync(join(repository, "dist/package.json"));
  await succeed(repository, "git", "init", "--quiet");
  await succeed(repository, "git", "add", "--all");
  const author = ["-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"];
  await succeed(repository, "git", ...author, "commit", "--quiet", "--no-verify", "--message", "Release");
});

const SOURCES = {
  "npm pack": async () => {
    const folder = tempFolder();
    await succeed(repository, "npm", "pack", "--pack-destination", folder);
    return join(folder, readdirSync(folder)[0]);
  },
  "a git URL": async () => `git+${pathToFileURL(repository)}`,
};

test.runIf(IS_FULL).each(Object.entries(SOURCES))(
  "installed from %s, the command and the typed API work",
  async (_name, source) => {
    const project = tempFolder({
      "package.json": '{ "private": true, "type": "module" }',
      "grid.sp": "* 20 mV of drop\nV1 pad 0 1\nR1 pad load 2\nI1 load 0 10m\n.end\n",
      "main.ts": PROGRAM,
    });
    await succeed(project, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", await source());
    expect(readdirSync(join(project, "node_modules")).filter((name) => !name.startsWith("."))).toEqual(["gridgate"]);

    const tsc = join(ROOT, "node_modules/typescript/bin/tsc");
    await succeed(project, process.execPath, tsc, "--strict", "--module", "nodenext", "--target", "es2022", "main.ts");
    expect(await succeed(project, process.execPath, "main.js")).toBe("fail 0.020 true InputError,check\n");
    expect(existsSync(join(project, "gridgate-out"))).toBe(false);

    const command = join(project, "node_modules/.bin/gridgate");
    await succeed(project, command, "check", "-c", join(ROOT, "fixtures/healthy/gridgate.yml"), "--jobs", "2");
    expect(readResult(join(project, "gridgate-out")).verdict).toBe("pass");
  },
);

// Without --install-links, npm links the command to a clone that it then deletes, and still reports success.
test.runIf(IS_FULL)("the README's global install gives a command that works", async () => {
  const [, flags] = /`npm install (.*) <git URL/.exec(readFileSync(join(ROOT, "README.md"), "utf8"));
  const prefix = tempFolder();
  const quiet = ["--prefer-offline", "--no-audit", "--no-fund"];
  await succeed(
    prefix,
    "npm",
    "install",
    ...flags.split(" "),
    ...quiet,
    "--prefix",
    prefix,
    await SOURCES["a git URL"](),
  );
  await succeed(prefix, join(prefix, "bin/gridgate"), "check", "-c", join(ROOT, "fixtures/transient/gridgate.yml"));
  expect(readResult(join(prefix, "gridgate-out")).verdict).toBe("pass");
});

test("the bundle holds no path of this machine, and credits what it includes", () => {
  for (const name of readdirSync(DIST)) expect(readFileSync(join(DIST, name), "latin1").includes(ROOT)).toBe(false);
  const notices = readFileSync(join(DIST, "licenses.txt"), "utf8");
  for (const name of ["highs", "zod", "commander", "@actions/core"]) expect(notices).toContain(`\n${name} `);
});
