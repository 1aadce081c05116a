import { expect, test } from "vitest";
import { standIn } from "./github-stand-in.ts";
import { branch, configText, netlist, pullRequest } from "./repository.ts";
import { runStep } from "./runner.ts";
import { tempFolder } from "./support.ts";

const { event } = pullRequest({}, {});

/** A pull request's step with no comparison, so that only the comment is at work. */
function step(ohms: number, inputs = {}, files = {}) {
  const workspace = tempFolder({
    "gridgate.yml": configText(["core"]),
    "core.sp": netlist(branch("a", ohms)),
    ...files,
  });
  return { workspace, event, inputs: { baseline: "none", ...inputs } };
}

test.each(["write", "personal"])("the comment is found by marker and author, on any page (%s token)", async (token) => {
  const api = await standIn();
  await runStep({ ...step(9, { token }), api });
  const ours = api.comments.splice(0)[0];
  for (let i = 0; i < 230; i++) api.add(api.comments, { user: { login: "copycat", type: "User" }, body: ours.body });
  api.comments.push(ours);
  await runStep({ ...step(1, { token }), api });
  expect(api.comments.filter(({ body }) => body.includes("gridgate: pass"))).toEqual([ours]);
  expect(ours.body).toContain("/chip/pdn/actions/runs/42");
});

test("a failure's comment suggests a fix, and says whether it is proved", async () => {
  const api = await standIn();
  await runStep({ ...step(9), api });
  expect(api.comments[0].body).toMatch(/Suggested fix for `core`: proved\n[^#]*\| Widen `R\w+` [\d.]+x, from 9 to /);
  await runStep({ ...step(90), api });
  expect(api.comments[0].body).toMatch(/Suggested fix for `core`: not proved\n[^#]*\| Widen `R\w+` 4x/);
  await runStep({ ...step(1), api });
  expect(api.comments[0].body).not.toContain("Suggested");
});

test("each config has its own comment", async () => {
  const api = await standIn();
  await runStep({ ...step(1), api });
  await runStep({ ...step(1, { config: "other.yml" }, { "other.yml": configText(["core"]) }), api });
  expect(api.comments).toHaveLength(2);
});

test("a report too long for a comment is cut to fit", async () => {
  const api = await standIn();
  const checks = Array.from({ length: 90 }, (_, i) => `{ name: c${i}, analysis: static, limits: { drop: 1mV } }`);
  const files = {
    "gridgate.yml": `version: 1\ngrids: [{ name: core, netlist: core.sp, checks: [${checks.join(", ")}] }]\n`,
    "core.sp": netlist(branch("n".repeat(250), 1)),
  };
  const { summary } = await runStep({ ...step(1, {}, files), api });
  expect(summary.length).toBeGreaterThan(65_536);
  expect(api.comments).toMatchObject([{ body: expect.stringMatching(/\d+ more sections did not fit/) }]);
});

const inSeconds = (seconds: number) => String(Math.ceil(Date.now() / 1000 + seconds));

test.each([
  ["a secondary rate limit", () => ({ method: "POST", status: 403, headers: { "retry-after": "1" } })],
  [
    "a spent quota",
    () => ({
      method: "GET",
      status: 429,
      headers: { "x-ratelimit-remaining": "0", "x-ratelimit-reset": inSeconds(1) },
    }),
  ],
  ["a server's hiccup", () => ({ method: "GET", status: 502 })],
])("%s is waited out", async (_, fault) => {
  const api = await standIn();
  api.faults.push({ ...fault(), data: { message: "Later" } });
  expect((await runStep({ ...step(1), api })).commands).toEqual([]);
  expect([api.faults.length, api.comments.length]).toEqual([0, 1]);
});

test.each([
  ["no token", "", undefined, undefined],
  ["a read-only token", "read", undefined, /^gridgate: .*"pull-requests: write"/],
  ["a bad token", "expired", undefined, /^::warning::.*Bad credentials/],
  ["a refused body", "write", { status: 422 }, /^::warning::.*Refused/],
  ["a failed post, which is not sent again", "write", { status: 500 }, /^::warning::/],
  ["an hour's rate limit", "write", { status: 403, headers: { "retry-after": "3600" } }, /^::warning::/],
  ["no server", "write", "closed", /^::warning::/],
] as const)("with %s, the verdict stands", async (_, token, fault, remark) => {
  const verdictWith = async (ohms: number) => {
    const api = await standIn();
    if (fault === "closed") api.close();
    else if (fault) api.faults.push({ method: "POST", data: { message: "Refused" }, ...fault });
    const run = await runStep({ ...step(ohms, { token }), api });
    expect(api.comments).toEqual([]);
    return run;
  };
  const [passing, failing] = await Promise.all([verdictWith(1), verdictWith(9)]);
  expect([passing.code, failing.code, failing.outputs.verdict]).toEqual([0, 1, "fail"]);
  expect(passing.commands).toEqual(remark ? [expect.stringMatching(remark)] : []);
});

test("no name, pattern or reason becomes markup, a mention or a command", async () => {
  const api = await standIn();
  const node = "@team|<img>[x]`::stop";
  const waivers = [{ nodes: "@team*", ceiling: "60mV", reason: "ok\n::error::x\n# @all <b> www.example.invalid #1" }];
  const before = { "gridgate.yml": configText(["core"]), "core.sp": netlist(branch(node, 1)) };
  const changes = {
    "gridgate.yml": configText(["core"], `limits: { drop: 50mV }, waivers: ${JSON.stringify(waivers)}`),
    "core.sp": netlist(branch(node, 5.5)),
  };
  const { code, commands } = await runStep({ ...pullRequest(before, changes), api });
  expect(code).toBe(0);
  expect(commands.map((line) => line.match(/^::(\w+) title=gridgate/)?.[1])).toEqual(["warning", "notice", "notice"]);
  const outsideCode = api.comments[0].body.replace(/<code>[^<`|]*<\/code>|`[^`\n]*`/g, "");
  expect(outsideCode).not.toMatch(/@|<img|<b>|www\.|#1|^# |::/m);
});
