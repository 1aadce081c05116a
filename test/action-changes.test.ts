import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { privateRemote, standIn } from "./github-stand-in.ts";
import { branch, commit, configText, git, netlist, pullRequest, repository, shallowClone } from "./repository.ts";
import { nodeBinary, runStep } from "./runner.ts";
import { readResult, tempFolder } from "./support.ts";

const FILES = {
  "gridgate.yml": configText(["core", "io"]),
  "core.sp": netlist(branch("a", 1), ".include parts/alu.sp\n"),
  "parts/alu.sp": `* alu\n${branch("alu", 4)}`,
  "io.sp": netlist(branch("pin", 2)),
};
const WEAKENED = { "parts/alu.sp": `* alu\n${branch("alu", 7)}` };
const REGRESSIONS = { "fail-on": "regressions" };

describe.each([20, 24])("on Node %i", (major) => {
  const node = nodeBinary(major);

  test.skipIf(!node)("a pull request that weakens a wire fails, and its one comment names the line", async () => {
    const api = await standIn();
    const { workspace, event, base } = pullRequest(FILES, WEAKENED);
    expect(git(workspace, "rev-list", "--count", "--all")).toBe("1");
    const scratch = tempFolder();
    const { code, stderr, commands, outputs, summary } = await runStep({
      workspace,
      event,
      api,
      node,
      env: { TMPDIR: scratch },
    });
    expect({ code, stderr }).toEqual({ code: 1, stderr: "" });
    expect(outputs).toMatchObject({ verdict: "fail", regressions: "fail" });
    expect(Number(outputs["worst-margin"])).toBeCloseTo(-0.02, 9);
    expect(commands[0]).toMatch(/^::error title=.*,file=parts\/alu\.sp,line=2::Ralu changed from 4 Ω to 7 Ω\./);
    expect(summary.replace(base.slice(0, 7), "BASE")).toMatchSnapshot();
    const bodies = api.comments.map(({ body }) => body.replace(/^Commit \w{40} .*\n\n/m, ""));
    expect(bodies).toEqual([expect.stringContaining(summary)]);
    expect([readdirSync(scratch), git(workspace, "status", "--short")]).toEqual([[], "?? gridgate-out/"]);

    const reverted = await runStep({ ...pullRequest(FILES, { "README.md": "Hello" }), api, node });
    expect(reverted).toMatchObject({ code: 0, outputs: { verdict: "skipped", "report-path": "" } });
    expect(api.comments).toMatchObject([{ body: expect.stringContaining("gridgate: skipped") }]);
  });

  test.skipIf(!node)(
    "shards merge, each night is compared with the last, and one issue tracks the trouble",
    async () => {
      const api = await standIn();
      for (let i = 0; i < 120; i++) api.add(api.issues, { user: { login: "someone", type: "User" } });
      const report = join(tempFolder(), "report");
      const night = async (ohms: number) => {
        const keys = 'limits: { drop: 50mV }, waivers: [{ nodes: old, ceiling: 65mV, reason: "Known" }]';
        const workspace = tempFolder({
          "gridgate.yml": configText(["core"], keys).replace("static", "vectorless-dc"),
          "core.sp": netlist(branch("a", 1), branch("old", 6), branch("b", ohms)),
        });
        const shards = await Promise.all(
          [1, 2].map((index) =>
            runStep({ workspace, api, node, inputs: { shard: `${index}/2`, out: `shards/${index}` } }),
          ),
        );
        expect(shards.map(({ code }) => code)).toEqual([0, 0]);
        const inputs = { merge: "shards", baseline: report, out: report, issue: "Power grid" };
        return { ...(await runStep({ workspace, api, node, inputs })), ours: api.issues.slice(120) };
      };

      const first = await night(6);
      expect(first).toMatchObject({
        code: 1,
        outputs: { regressions: "error" },
        ours: [{ title: "Power grid", state: "open" }],
      });
      const second = await night(4);
      expect(second).toMatchObject({
        code: 0,
        outputs: { verdict: "pass", regressions: "pass" },
        ours: [{ state: "closed" }],
      });
      expect(second.ours[0].body).toContain("No regression against `the previous report`: 1 fixed");
      expect(second.ours[0].body).toContain("🔶 1 node waived: Known");
    },
  );
});

test("a merge that lacks a shard fails, and says so in the issue", async () => {
  const [api, workspace] = [await standIn(), tempFolder(FILES)];
  await runStep({ workspace, inputs: { shard: "1/2", out: "shards/1" } });
  const merged = await runStep({ workspace, api, inputs: { merge: "shards", issue: "Power grid" } });
  expect(merged).toMatchObject({ code: 1, outputs: { verdict: "error" } });
  expect(api.issues).toMatchObject([{ body: expect.stringContaining("missing-shard") }]);
});

test("what the base branch gained meanwhile is not laid to the pull request, and no comment is started", async () => {
  const api = await standIn();
  const { code, outputs } = await runStep({ ...pullRequest(FILES, { "README.md": "Hello" }, WEAKENED), api });
  expect([code, outputs.verdict, api.comments]).toEqual([0, "skipped", []]);
});

test.each([
  ["push", (base: string) => ({ before: base })],
  ["merge_group", (base: string) => ({ merge_group: { base_sha: base, base_ref: "refs/heads/main" } })],
])("a %s is compared with the commit before it, and gets no comment", async (name, payloadOf) => {
  const [api, origin] = [await standIn(), repository(FILES)];
  const event = { name, payload: payloadOf(git(origin, "rev-parse", "HEAD")) };
  git(origin, "switch", "--create", "next");
  commit(origin, WEAKENED);
  commit(origin, { "README.md": "Hello" });
  const { code, outputs } = await runStep({ workspace: shallowClone(origin), event, api });
  expect([code, outputs.regressions, api.requests]).toEqual([1, "fail", []]);
  expect(readResult(outputs["report-path"]).skipped).toEqual(name === "push" ? undefined : ["io"]);
});

test("where the checkout kept no credentials, the base is fetched with the token", async () => {
  const step = pullRequest(FILES, WEAKENED);
  const [api, server] = [await standIn(), await privateRemote(step.origin)];
  git(step.workspace, "remote", "set-url", "origin", `${server}/chip/pdn`);
  const env = { GITHUB_SERVER_URL: server };
  expect((await runStep({ ...step, env })).outputs.regressions).toBe("error");
  expect((await runStep({ ...step, api, env })).outputs.regressions).toBe("fail");
});

describe("a grid is checked", () => {
  const withTable = {
    "gridgate.yml": FILES["gridgate.yml"].replace("io.sp", "io.sp, loads: io.csv"),
    "io.csv": "node,current\npin,0.001\n",
  };
  const waiver = "limits: { drop: 50mV }, waivers: [{ nodes: pin, ceiling: 1V, reason: r, expires: 2020-01-01 }]";
  const nested = { "io.sp": netlist(".include sub/top.sp\n"), "sub/top.sp": "* top\n.include leaf.sp\n" };
  const leaves = { "leaf.sp": `* leaf\n${branch("pin", 9)}`, "sub/leaf.sp": `* leaf\n${branch("pin", 1)}` };

  test.concurrent.each([
    ["if its table changed", withTable, { "io.csv": "node,current\npin,0.002\n" }],
    ["if its settings changed", {}, { "gridgate.yml": FILES["gridgate.yml"].replace(/50mV(?!.*\n.)/, "40mV") }],
    ["if its waiver has expired", { "gridgate.yml": configText(["io"], waiver) }, {}],
    ["if a deletion makes it include another file", { ...nested, ...leaves }, { "sub/leaf.sp": null }],
    [
      "if the file behind its link changed",
      { "io.sp": { link: "real.sp" }, "real.sp": FILES["io.sp"] },
      { "real.sp": netlist(branch("pin", 3)) },
    ],
  ])("%s", async (_, before, changes) => {
    const { outputs } = await runStep(pullRequest({ ...FILES, ...before }, changes));
    const { grids } = readResult(outputs["report-path"]);
    expect(grids).toMatchObject([{ name: "io", checks: [{ comparison: { matched: true } }] }]);
  });
});

describe("fail-on: regressions", () => {
  const failing = { ...FILES, ...WEAKENED };
  const harmless = { "core.sp": FILES["core.sp"].replace("pad a 1", "pad a 2") };

  test("lets an old violation through, as a warning", async () => {
    const { code, outputs, commands, summary } = await runStep({
      ...pullRequest(failing, harmless),
      inputs: REGRESSIONS,
    });
    expect({ code, outputs }).toMatchObject({ code: 0, outputs: { verdict: "fail", regressions: "pass" } });
    expect(commands).toEqual([expect.stringMatching(/^::warning title=.*unchanged/)]);
    expect(summary).toContain("gridgate: pass on regressions");
  });

  test("fails where the base cannot be fetched, while the plain verdict stands", async () => {
    const step = pullRequest(FILES, harmless);
    git(step.workspace, "remote", "set-url", "origin", join(step.origin, "gone"));
    const plain = await runStep(step);
    expect(plain).toMatchObject({ code: 0, outputs: { verdict: "pass", regressions: "error" } });
    expect(plain.commands[0]).toMatch(/^::warning title=gridgate%3A no-baseline/);
    expect(readResult(plain.outputs["report-path"]).grids).toHaveLength(2);
    expect((await runStep({ ...step, inputs: REGRESSIONS })).code).toBe(1);
  });
});

test("a loosened limit and a removed grid come first in the report", async () => {
  const changes = { ...WEAKENED, "gridgate.yml": configText(["core"], "limits: { drop: 80mV }") };
  const { code, summary, commands } = await runStep(pullRequest(FILES, changes));
  expect(code).toBe(0);
  expect(summary.split("###")[0]).toContain(
    "> - `io`: The grid is no longer checked. (`gridgate.yml:1`)\n> - `core` / `dc`: The drop limit rose from 50 mV to 80 mV.",
  );
  expect(commands[1]).toMatch(/^::warning title=.*loosened,file=gridgate.yml,line=3::/);
});

describe("nothing outside is read or written", () => {
  test.concurrent.each([
    ["a link", (secret: string) => ({ "io.sp": { link: secret } })],
    [
      "a linked folder",
      (secret: string) => ({ "io.sp": netlist(".include up/secret.sp\n"), up: { link: join(secret, "..") } }),
    ],
    ["an include", (secret: string) => ({ "io.sp": netlist(`.include ${"../".repeat(20)}${secret}\n`) })],
  ])("through %s, in the pull request or in its base", async (_, filesFor) => {
    const leaky = filesFor(join(tempFolder({ "secret.sp": netlist(branch("classified", 9)) }), "secret.sp"));
    const inHead = await runStep(pullRequest(FILES, leaky));
    const inBase = await runStep(pullRequest({ ...FILES, ...leaky }, FILES));
    expect([inHead.outputs.verdict, inBase.outputs.verdict]).toEqual(["error", "pass"]);
    expect(inBase.summary).toContain("baseline-incomplete");
    expect(JSON.stringify([inHead, inBase])).not.toContain("classified");
  });

  test("through a link in place of the report's folder", async () => {
    const outside = tempFolder();
    const { code } = await runStep(pullRequest(FILES, { ...WEAKENED, "gridgate-out": { link: outside } }));
    expect([code, existsSync(join(outside, "result.json"))]).toEqual([1, false]);
  });
});
