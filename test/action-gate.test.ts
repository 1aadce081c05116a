// Ordinary ways in which a change could get past the gate unnoticed.
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { privateRemote, standIn } from "./github-stand-in.ts";
import {
  branch,
  commit,
  configText,
  git,
  netlist,
  pullRequest,
  repository,
  shallowClone,
  write,
} from "./repository.ts";
import { runStep } from "./runner.ts";
import { gridgate, ROOT, readResult, tempFolder } from "./support.ts";

const CONFIG = configText(["core"]);
const grid = (ohms) => netlist(branch("a", ohms), branch("b", 1));
const [GOOD, BAD] = [1, 9].map((ohms) => ({ "gridgate.yml": CONFIG, "core.sp": grid(ohms) }));
const RAISED = { "core.sp": grid(9), "gridgate.yml": CONFIG.replace("50mV", "500mV") };
const [STRICT, REGRESSIONS] = [{ "fail-on-loosening": "true" }, { "fail-on": "regressions" }];
const LOOSENED = "> [!WARNING]\n> **This change asks less";
const NOT_COMPARED = "> [!WARNING]\n> **Some or all of the baseline could not be had";
const withKey = (key) => CONFIG.replace("netlist: core.sp", key);
const hasLfs = spawnSync("git", ["lfs", "version"]).status === 0 || Boolean(process.env.GRIDGATE_REQUIRE_LFS);

describe("a change that asks less", () => {
  const TABLED = {
    "gridgate.yml": withKey("netlist: core.sp, loads: worst.csv"),
    "core.sp": netlist("Ra pad a 9\n"),
    "worst.csv": "node,current\na,10mA\n",
  };
  const narrow = (name) => readFileSync(join(ROOT, "fixtures/narrow-wire", name), "utf8");
  test.each([
    [
      "the netlist is swapped for an old copy",
      GOOD,
      { "old.sp": grid(1), "core.sp": grid(9), "gridgate.yml": withKey("netlist: old.sp") },
      "no longer reads core.sp",
    ],
    [
      "a load table is swapped",
      TABLED,
      {
        "worst.csv": null,
        "idle.csv": "node,current\na,1mA\n",
        "gridgate.yml": withKey("netlist: core.sp, loads: idle.csv"),
      },
      "load at a fell from 10 mA to 1 mA",
    ],
    [
      "a pad table is added",
      BAD,
      { "pads.csv": "node,volts\npad,1\na,1\n", "gridgate.yml": withKey("netlist: core.sp, pads: pads.csv") },
      "A new pad feeds a",
    ],
    [
      "a netlist of sources is added",
      BAD,
      { "x.sp": "* x\nVx a 0 1\n", "gridgate.yml": withKey("netlist: [core.sp, x.sp]") },
      "A new pad feeds a",
    ],
    [
      "a wire is renamed out of scope",
      { "gridgate.yml": narrow("gridgate.yml"), "grid.sp": narrow("grid.sp") },
      { "grid.sp": narrow("grid.sp").replaceAll("m1_5000_40000", "mid") },
      "density limit no longer applies to Rb1 and 1 more",
    ],
    [
      "attributes hide the base's config",
      GOOD,
      {
        "core.sp": grid(9),
        "real.yml": RAISED["gridgate.yml"],
        "gridgate.yml": { link: "real.yml" },
        ".gitattributes": "gridgate.yml working-tree-encoding=UTF-32\n",
      },
      "rose from 50 mV to 500 mV",
    ],
  ])("is shown, and fails on request, where %s", async (_, before, changes, message) => {
    const { code, summary, outputs } = await runStep({ ...pullRequest(before, changes), inputs: STRICT });
    expect([code, outputs.verdict]).toEqual([1, "pass"]);
    for (const text of ["gridgate: fail on loosening", LOOSENED, message]) expect(summary).toContain(text);
  });

  test("only warns by default, and a netlist that has moved is none", async () => {
    expect(await runStep(pullRequest(GOOD, RAISED))).toMatchObject({
      code: 0,
      summary: expect.stringContaining(LOOSENED),
    });
    const moved = { "core.sp": null, "pdn/core.sp": grid(1), "gridgate.yml": withKey("netlist: pdn/core.sp") };
    expect((await runStep({ ...pullRequest(GOOD, moved), inputs: STRICT })).code).toBe(0);
  });

  test("fails the command on request", async () => {
    const cwd = repository(GOOD);
    write(cwd, RAISED);
    expect((await gridgate(["check", "--baseline", "HEAD"], { cwd })).code).toBe(0);
    const { code, stdout, out } = await gridgate(["check", "--baseline", "HEAD", "--fail-on-loosening"], { cwd });
    expect([code, stdout]).toEqual([1, expect.stringContaining("FAIL  This change asks less")]);
    expect(readFileSync(join(out, "report.junit.xml"), "utf8")).toContain("<failure");
    expect((await gridgate(["check", "--fail-on-loosening"], { cwd })).code).toBe(2);
  });

  test("cannot be ruled out where the base has no config, which may have moved", async () => {
    const step = await runStep({ ...pullRequest({ "core.sp": grid(1) }, GOOD), inputs: STRICT });
    expect([step.code, step.summary]).toEqual([1, expect.stringContaining("no such config")]);
  });
});

describe("the comparison", () => {
  test("works in a workspace of another owner, as in a container job", async () => {
    const { origin, workspace, event } = pullRequest(GOOD, RAISED);
    const server = await privateRemote(origin);
    git(workspace, "remote", "set-url", "origin", `${server}/chip/pdn`);
    const env = { GIT_TEST_ASSUME_DIFFERENT_OWNER: "1", GITHUB_SERVER_URL: server };
    const step = await runStep({ workspace, event, env, api: await standIn() });
    expect(step.summary).toContain(LOOSENED);
  });

  test.for(["a partial clone", "Git LFS"])("works with %s and no stored credentials", async (mode, { skip }) => {
    skip(mode === "Git LFS" && !hasLfs);
    const origin = repository({});
    const useLfs = (folder) => mode === "Git LFS" && git(folder, "lfs", "install", "--local");
    if (useLfs(origin)) git(origin, "lfs", "track", "*.sp");
    git(origin, "config", "uploadpack.allowFilter", "true");
    const [base, head] = [commit(origin, GOOD), commit(origin, RAISED)];
    const workspace = tempFolder();
    git(workspace, "init");
    useLfs(workspace);
    git(workspace, "remote", "add", "origin", `file://${origin}`);
    git(workspace, "fetch", "--depth=1", ...(mode === "Git LFS" ? [] : ["--filter=blob:none"]), "origin", head);
    git(workspace, "checkout", head);
    const server = await privateRemote(origin);
    git(workspace, "remote", "set-url", "origin", `${server}/chip/pdn`);
    const event = {
      name: "pull_request",
      payload: { pull_request: { number: 7, base: { sha: base }, head: { sha: head } } },
    };
    const [api, env] = [await standIn(), { GITHUB_SERVER_URL: server }];
    expect((await runStep({ workspace, event, api, env, inputs: { token: "read" } })).summary).toContain(NOT_COMPARED);
    const { summary } = await runStep({ workspace, event, api, env });
    expect([summary.includes(LOOSENED), summary.includes("could not be had")]).toEqual([true, false]);
  });

  test("works under a checkout path, with the repository's own paths", async () => {
    const { workspace: clone, event } = pullRequest(GOOD, BAD);
    const workspace = tempFolder();
    renameSync(clone, join(workspace, "chip"));
    const { commands, outputs } = await runStep({ workspace, event, inputs: { config: "chip/gridgate.yml" } });
    expect(commands[0]).toMatch(/,file=core\.sp,line=3::Ra changed/);
    expect(readFileSync(join(outputs["report-path"], "report.sarif"), "utf8")).toContain('"uri": "core.sp"');
  });

  test("is as prominent as a loosening when it is lost, and then fails on request", async () => {
    const change = pullRequest(GOOD, RAISED);
    rmSync(change.origin, { recursive: true });
    expect(await runStep(change)).toMatchObject({ code: 0, summary: expect.stringContaining(NOT_COMPARED) });
    expect((await runStep({ ...change, inputs: STRICT })).code).toBe(1);
  });
});

describe("a tree that fails is never green", () => {
  /** A commit that breaks the grid, and one after it that leaves the grid alone. */
  function afterRed() {
    const origin = repository(GOOD);
    git(origin, "switch", "--create", "topic");
    const red = commit(origin, BAD);
    commit(origin, { README: "x" });
    return { red, workspace: shallowClone(origin) };
  }

  test.each([{}, REGRESSIONS])("in a merge queue or on a second push, with %j", async (inputs) => {
    const { red, workspace } = afterRed();
    const queue = { name: "merge_group", payload: { merge_group: { base_sha: red, base_ref: "refs/heads/main" } } };
    const push = { name: "push", payload: { before: red, repository: { default_branch: "main" } } };
    for (const event of [queue, push]) {
      const step = await runStep({ workspace, event, inputs, env: { GITHUB_REF: "refs/heads/topic" } });
      expect([step.code, step.outputs.verdict, step.outputs.regressions]).toEqual([1, "fail", "fail"]);
    }
  });

  test("where the event does not name the branch", async () => {
    const { red, workspace } = afterRed();
    for (const name of ["merge_group", "push"]) {
      const event = { name, payload: { before: red, merge_group: { base_sha: red } } };
      expect((await runStep({ workspace, event })).code).toBe(1);
    }
  });

  test.each([
    [GOOD, 0],
    [BAD, 1],
  ])("but a first push is judged on its own (%#)", async (files, code) => {
    const event = { name: "push", payload: { before: "0".repeat(40) } };
    expect((await runStep({ workspace: repository(files), event, inputs: { ...REGRESSIONS, ...STRICT } })).code).toBe(
      code,
    );
  });

  test("under pull_request_target, which is refused on the base", async () => {
    const {
      origin,
      workspace,
      event: { payload },
    } = pullRequest(GOOD, BAD, { README: "x" });
    const event = { name: "pull_request_target", payload };
    expect((await runStep({ workspace, event })).outputs.verdict).toBe("fail");
    git(origin, "switch", "main");
    const step = await runStep({ workspace: shallowClone(origin), event });
    expect([step.code, step.summary]).toEqual([1, expect.stringContaining("base-checked-out")]);
  });

  test("in a report that a failed start leaves behind", async () => {
    const cwd = tempFolder(GOOD);
    const { out } = await gridgate(["check"], { cwd });
    const stored = tempFolder();
    cpSync(out, stored, { recursive: true });
    const flags = [["--baseline", "nosuch"], ["--shard", "3/2"], ["--jobs", "0"], ["--nosuch"]];
    const starts = flags.map((more) => () => gridgate(["check", ...more], { cwd }));
    for (const start of [...starts, () => runStep({ workspace: cwd, inputs: { jobs: "many" } })]) {
      cpSync(stored, out, { recursive: true });
      expect((await start()).code).not.toBe(0);
      expect(readdirSync(out).filter((name) => /^(result|report)\./.test(name))).toEqual([]);
    }
  });
});

describe("a generated grid", () => {
  const generated = (files) => ({
    "gridgate.yml": withKey("netlist: build/top.sp"),
    "build/top.sp": netlist(".include parts.sp\n"),
    "build/parts.sp": files,
  });

  async function storedReport() {
    const out = join(tempFolder(), "report");
    await runStep({ workspace: tempFolder(generated(branch("a", 1) + branch("b", 1))), inputs: { out } });
    return { baseline: out, out };
  }

  test("is compared with the default branch's report, edits and loads included, though it is renumbered", async () => {
    const workspace = tempFolder(generated("R1 pad b 1\nR2 pad a 9\nI1 b 0 5m\nI2 a 0 10m\n"));
    const inputs = await storedReport();
    const { summary, outputs } = await runStep({ workspace, inputs });
    expect(outputs.regressions).toBe("fail");
    for (const text of ["Edits to blame", "`R2` changed from 1 Ω to 9 Ω", "load at b fell from 10 mA to 5 mA"])
      expect(summary).toContain(text);
    expect(readdirSync(inputs.out).filter((name) => name.endsWith(".input"))).toHaveLength(2);
  });

  test.each([
    ["missing", (path) => rmSync(path)],
    ["edited", (path) => writeFileSync(path, readFileSync(path, "utf8").replace("10m", "1m"))],
  ])("says so if the report's copies are %s", async (_, spoil) => {
    const inputs = await storedReport();
    for (const name of readdirSync(inputs.out)) if (name.endsWith(".input")) spoil(join(inputs.out, name));
    const step = await runStep({
      workspace: tempFolder(generated(branch("a", 2) + branch("b", 1))),
      inputs: { ...inputs, ...STRICT },
    });
    expect([step.code, step.summary]).toEqual([1, expect.stringContaining(NOT_COMPARED)]);
  });

  test("points to that flow if it is compared with a commit", async () => {
    const change = pullRequest({ "gridgate.yml": CONFIG }, { README: "x" });
    write(change.workspace, GOOD);
    const { summary } = await runStep(change);
    for (const text of [NOT_COMPARED, "the default branch's stored report"]) expect(summary).toContain(text);
  });

  test("a report keeps no copy of a timing check's libraries", async () => {
    const { out } = await gridgate(["check", "-c", join(ROOT, "fixtures/timing/gridgate.yml")]);
    const copies = readdirSync(out).filter((name) => name.endsWith(".input"));
    expect(copies.map((name) => readFileSync(join(out, name), "utf8"))).toEqual([
      readFileSync(join(ROOT, "fixtures/timing/grid.sp"), "utf8"),
    ]);
  });
});

describe("the comment", () => {
  test("leads with the verdict, its commit and the edits, and folds away what is unchanged", async () => {
    const api = await standIn();
    const change = pullRequest(BAD, { "core.sp": netlist(branch("a", 9), branch("b", 7)) });
    await runStep({ ...change, api });
    const [{ body }] = api.comments;
    const order = [
      "gridgate: fail",
      change.event.payload.pull_request.head.sha,
      "/actions/runs/42",
      "1 new, 1 unchanged",
      "`Rb` changed",
      "fail, new",
      "<details><summary>1 unchanged hot spot",
      "fail, unchanged",
    ];
    const places = order.map((text) => body.indexOf(text));
    expect(places).not.toContain(-1);
    expect(places).toEqual(places.toSorted((a, b) => a - b));
  });

  test.each([REGRESSIONS, { "comment-key": '{ "corner": "slow" }' }])(
    "is not shared with a step that has %j",
    async (inputs) => {
      const api = await standIn();
      await runStep({ ...pullRequest(GOOD, BAD), api, inputs: { "comment-key": "null" } });
      await runStep({ ...pullRequest(GOOD, { "core.sp": grid(2) }), api, inputs });
      expect(api.comments.map(({ body }) => /gridgate: (\w+)/.exec(body)[1])).toEqual(["fail", "pass"]);
    },
  );

  test("is not replaced by an older run, or by one of an older commit", async () => {
    const api = await standIn();
    const [newer, older] = [pullRequest(GOOD, BAD), pullRequest(GOOD, { "core.sp": grid(2) })];
    await runStep({ ...newer, api });
    await runStep({ ...older, api, env: { GITHUB_RUN_ID: "41" } });
    api.pull.head = newer.event.payload.pull_request.head;
    await runStep({ ...older, api, env: { GITHUB_RUN_ID: "43" } });
    expect(api.comments).toMatchObject([{ body: expect.stringContaining("gridgate: fail") }]);
    api.pull.head = older.event.payload.pull_request.head;
    await runStep({ ...older, api, env: { GITHUB_RUN_ID: "43" } });
    expect(api.comments).toMatchObject([{ body: expect.stringContaining("gridgate: pass") }]);
  });
});

test("only a run on the default branch changes the tracking issue", async () => {
  const [api, inputs] = [await standIn(), { issue: "Broken" }];
  const workspace = repository(BAD);
  await runStep({ workspace, api, inputs });
  await runStep({ ...pullRequest(BAD, GOOD), api, inputs });
  const other = { name: "workflow_dispatch", payload: { repository: { default_branch: "main" } } };
  await runStep({ workspace: repository(GOOD), api, inputs, event: other, env: { GITHUB_REF: "refs/heads/topic" } });
  const before = git(workspace, "rev-parse", "HEAD");
  commit(workspace, { README: "x" });
  await runStep({ workspace, api, inputs, event: { name: "push", payload: { before } } });
  expect(api.issues).toMatchObject([{ state: "open", body: expect.stringContaining("gridgate: fail") }]);
});

test("a second step, with another config, leaves the first one's report alone", async () => {
  const both = (files) =>
    Object.fromEntries(
      ["a", "b"].flatMap((folder) => Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text])),
    );
  const change = pullRequest(both(GOOD), { "a/core.sp": grid(9) });
  const first = await runStep({ ...change, inputs: { config: "a/gridgate.yml" } });
  expect((await runStep({ ...change, inputs: { config: "b/gridgate.yml" } })).outputs.verdict).toBe("skipped");
  const third = await runStep({ ...change, inputs: { config: "b/gridgate.yml", baseline: "none" } });
  expect([first, third].map(({ outputs }) => readResult(outputs["report-path"]).verdict)).toEqual(["fail", "pass"]);
});

test("a shard that its check's timeout stops names its checkpoint, which the nightly run then saves", async () => {
  const config = CONFIG.replace("static,", "vectorless-dc, timeout: 1ns,");
  const { code, outputs } = await runStep({
    workspace: tempFolder({ ...GOOD, "gridgate.yml": config }),
    inputs: { shard: "1/1" },
  });
  expect([code, existsSync(outputs["checkpoint-path"])]).toEqual([0, true]);
  const { steps } = parse(readFileSync(join(ROOT, ".github/workflows/nightly.yml"), "utf8")).jobs.shard;
  expect(steps.find(({ uses }) => uses.includes("cache/save")).if).toContain("steps.shard.outputs.checkpoint-path");
});

test("a nightly step stores a proof, which a later step takes only from outside the workspace", async () => {
  const config = CONFIG.replace("static,", "vectorless, step: 10ps, window: 50ps,");
  const [workspace, report] = [tempFolder({ ...GOOD, "gridgate.yml": config }), tempFolder()];
  await runStep({ workspace, inputs: { "store-proof": "true", out: report } });
  expect(readdirSync(report).filter((name) => name.endsWith(".proof"))).toHaveLength(1);
  const later = await runStep({ workspace, inputs: { proof: report } });
  expect([later.code, later.summary]).toEqual([0, expect.stringContaining("the check is as quick without it")]);
  cpSync(report, join(workspace, "forged"), { recursive: true });
  const forged = await runStep({ workspace, inputs: { proof: "forged" } });
  expect([forged.code, forged.summary]).toEqual([1, expect.stringContaining("where a commit could forge it")]);
});

describe("untrusted files", () => {
  test.each([".git/config", ".GIT/config", "alias/config"])("cannot include %s", async (path) => {
    const change = pullRequest(GOOD, {
      "core.sp": netlist(branch("a", 1), `.include ${path}\n`),
      alias: { link: ".git" },
    });
    const { code, summary } = await runStep(change);
    expect([code, summary.includes("outside-root"), summary.includes("repositoryformatversion")]).toEqual([
      1,
      true,
      false,
    ]);
  });

  test("cannot put a link in the report's folder", async () => {
    const workspace = tempFolder(GOOD);
    mkdirSync(join(workspace, "gridgate-out"));
    write(workspace, { "gridgate-out/notes/cfg.txt": { link: "../../gridgate.yml" } });
    const { code, summary, outputs } = await runStep({ workspace });
    expect([code, outputs["report-path"], summary]).toEqual([1, undefined, expect.stringContaining("symbolic link")]);
  });
});
