import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createServer, type IncomingMessage, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { buffer, json } from "node:stream/consumers";
import { onTestFinished } from "vitest";

const BOT = { login: "github-actions[bot]", type: "Bot" };
const USERS = { write: BOT, read: BOT, personal: { login: "maintainer", type: "User" } };
const MAX_BODY = 65_536;
const MAX_TITLE = 256;
const FORBIDDEN = { status: 403, data: { message: "Resource not accessible by integration" } };

export interface Post {
  id: number;
  number: number;
  user: { login: string; type: string };
  body: string;
  title?: string;
  state?: string;
  pull_request?: object;
}

interface Reply {
  status: number;
  data: unknown;
  headers?: Record<string, string>;
}

/**
 * GitHub's REST API for comments and issues of `chip/pdn`, on loopback. The tokens `write` and `read` are a
 * workflow's, and `personal` is a user's.
 */
export async function standIn() {
  const comments: Post[] = [];
  const issues: Post[] = [];
  const requests: string[] = [];
  /** Pull request 7 is found only once it has been given a `head`. */
  const pull: { head?: { sha: string } } = {};
  /** Each answers one request with its method, in place of the real answer. */
  const faults: (Reply & { method: string })[] = [];
  let [lastId, limitedUntil] = [0, 0];
  const add = (posts: Post[], fields: Partial<Post>) => {
    posts.push({ id: ++lastId, number: lastId, user: BOT, body: "", state: "open", ...fields });
    return posts[posts.length - 1];
  };

  async function answer(request: IncomingMessage): Promise<Reply> {
    const { method = "", headers } = request;
    const url = new URL(request.url ?? "", `http://${headers.host}`);
    const token = headers.authorization?.split(" ")[1] as keyof typeof USERS;
    requests.push(`${method} ${url.pathname}`);
    if (!USERS[token]) return { status: 401, data: { message: "Bad credentials" } };
    if (Date.now() < limitedUntil) return { status: 422, data: { message: "The client did not wait." } };
    if (faults[0]?.method === method) {
      const wait = faults[0].headers ?? {};
      limitedUntil =
        1000 * Number(wait["x-ratelimit-reset"] ?? Date.now() / 1000 + Number(wait["retry-after"] ?? 0)) - 20;
      return faults.shift() as Reply;
    }
    if (url.pathname === "/user") return token === "personal" ? { status: 200, data: USERS.personal } : FORBIDDEN;

    if (url.pathname === "/repos/chip/pdn/pulls/7" && pull.head) return { status: 200, data: pull };

    const route = /^\/repos\/chip\/pdn\/issues(?:\/(7\/comments)|\/(comments\/)?(\d+))?$/.exec(url.pathname);
    if (!route) return { status: 404, data: { message: "Not Found" } };
    const posts = route[1] || route[2] ? comments : issues;
    if (method === "GET") return page(posts === issues ? posts.filter(({ state }) => state === "open") : posts, url);
    if (token === "read") return FORBIDDEN;
    const fields = (await json(request)) as Post;
    if (fields.body.length > MAX_BODY || (fields.title ?? "").length > MAX_TITLE) {
      return { status: 422, data: { message: "Validation Failed" } };
    }
    if (method === "POST") return { status: 201, data: add(posts, { ...fields, user: USERS[token] }) };
    const post = posts.find(({ id }) => id === Number(route[3]));
    return post ? { status: 200, data: Object.assign(post, fields) } : { status: 404, data: { message: "Not Found" } };
  }

  const { url, close } = await serve(async (request, response) => {
    const { status, data, headers } = await answer(request);
    response.writeHead(status, { "content-type": "application/json", ...headers }).end(JSON.stringify(data));
  });
  return { url, comments, issues, pull, requests, faults, add, close };
}

function page(posts: Post[], url: URL): Reply {
  const size = Math.min(100, Number(url.searchParams.get("per_page") ?? 30));
  const number = Number(url.searchParams.get("page") ?? 1);
  url.searchParams.set("page", String(number + 1));
  const headers = number * size < posts.length ? { link: `<${url}>; rel="next"` } : undefined;
  return { status: 200, data: posts.slice((number - 1) * size, number * size), headers };
}

/** A private repository over the HTTP protocols of git and Git LFS, on loopback. Only the token `write` may fetch it. */
export async function privateRemote(repository: string) {
  const expected = `Basic ${Buffer.from("x-access-token:write").toString("base64")}`;
  const { url } = await serve(async (request, response) => {
    if (request.headers.authorization !== expected) return void response.writeHead(403).end();
    if (request.url?.endsWith("/objects/batch")) {
      const { objects } = (await json(request)) as { objects: { oid: string }[] };
      const found = objects.map((object) => ({
        ...object,
        actions: { download: { href: `${url}/lfs/${object.oid}` } },
      }));
      return void response
        .writeHead(200, { "content-type": "application/vnd.git-lfs+json" })
        .end(JSON.stringify({ objects: found }));
    }
    const [, oid] = /^\/lfs\/(\w+)$/.exec(request.url ?? "") ?? [];
    if (oid)
      return void response.end(
        readFileSync(join(repository, ".git/lfs/objects", oid.slice(0, 2), oid.slice(2, 4), oid)),
      );
    const isListing = request.method === "GET";
    const args = ["upload-pack", "--stateless-rpc", ...(isListing ? ["--advertise-refs"] : []), repository];
    const env = { ...process.env, GIT_PROTOCOL: "version=2" };
    const output = execFileSync("git", args, { env, input: await buffer(request) });
    const type = `application/x-git-upload-pack-${isListing ? "advertisement" : "result"}`;
    response.writeHead(200, { "content-type": type }).end(output);
  });
  return url;
}

async function serve(listener: RequestListener) {
  const server = createServer(listener);
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  const close = () => void server.close();
  onTestFinished(close);
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, close };
}
