import { request } from "node:http";
import { assert, shared, test, until } from "@tickbird/testing";
import { startPractice } from "../support/server.ts";

const practice = shared(startPractice);
const SHOW = { action: "usershow" };

/** `fetch` would not let a test choose its Host header. */
const statusWith = (url, headers) =>
  new Promise((resolve, reject) => {
    request(url, { headers, agent: false }, (response) => {
      let text = "";
      response.on("data", (chunk) => text += chunk).on("end", () =>
        resolve({ status: response.statusCode, text }));
    }).on("error", reject).end();
  });

async function redeem(link, method = "GET") {
  const response = await fetch(link, { method, redirect: "manual" });
  await response.body?.cancel();
  return {
    setCookie: response.headers.get("set-cookie"),
    location: response.headers.get("location"),
  };
}

test("the printed link works once, and sets a cookie that scripts and other sites cannot use", async () => {
  const { firstLink } = await practice();
  assert.equal((await redeem(firstLink, "HEAD")).setCookie, null);
  assert.match(
    (await redeem(firstLink)).setCookie,
    /^tickbird-\d+=\w{64}; Path=\/; HttpOnly; SameSite=Strict$/,
  );
  assert.deepEqual(await redeem(firstLink), {
    setCookie: null,
    location: "/?link=used",
  });
});

test("a link needs the key from the state folder", async () => {
  const server = await practice();
  for (const name of ["rpc/link", "rpc/auth_local"]) {
    assert.equal(
      (await server.rest(name, { body: { localKey: "0".repeat(64) } })).status,
      401,
    );
  }
});

test("the page has a strict policy, no inline script, and nothing from elsewhere", async () => {
  const { url } = await practice();
  const response = await fetch(`${url}table/UserAccountCategory`);
  const [policy, html] = [
    response.headers.get("content-security-policy"),
    await response.text(),
  ];
  assert.match(
    policy,
    /default-src 'none'; script-src 'self'; style-src 'self'.*frame-ancestors 'none'/,
  );
  assert.doesNotMatch(policy, /unsafe|\*|data:/);
  assert.doesNotMatch(html, /<script(?![^>]* src=)|<style|https?:|\son\w+=/);
  const icon = await fetch(`${url}icons/tickbird/icon/user.svg`);
  assert.match(await icon.text(), /^<svg/);
  assert.match(
    icon.headers.get("content-security-policy"),
    /default-src 'none'.*sandbox/,
  );
  for (
    const path of [
      "tickbird/accounts/PackageP.properties",
      "tickbird/accounts/mod.ts",
      "..%2f..%2fetc/passwd",
    ]
  ) {
    assert.equal((await statusWith(`${url}icons/${path}`)).status, 404, path);
  }
});

test("a Host that is not ours is refused, naming the flag that would allow it", async () => {
  const { url } = await practice();
  const { port } = new URL(url);
  for (
    const host of [
      `localhost:${port}`,
      `[::1]:${port}`,
      "192.0.2.7",
      Deno.hostname(),
    ]
  ) {
    assert.equal((await statusWith(url, { host })).status, 200, host);
  }
  for (
    const host of [
      `rebound.example:${port}`,
      `localhost.example:${port}`,
      `${Deno.hostname()}.example`,
    ]
  ) {
    const { status, text } = await statusWith(url, { host });
    assert.deepEqual([status, /--public-url/.test(text)], [403, true], host);
  }
});

test("another origin can use neither REST, the sign-in nor a WebSocket", async () => {
  const server = await practice();
  const cookie = (await redeem(await server.link())).setCookie.split(";")[0];
  for (const origin of ["http://other.example", "http://127.0.0.1:1", "null"]) {
    const headers = { origin, cookie };
    assert.equal(
      (await server.rest("sysadm/users", {
        auth: server.admin.token,
        body: SHOW,
        headers,
      })).status,
      403,
    );
    assert.equal(
      (await server.rest("session", { method: "DELETE", headers })).status,
      403,
    );
    await assert.rejects(server.socket({ headers }), /403/);
  }
  const own = await server.socket({
    headers: { origin: new URL(server.url).origin, cookie },
  });
  assert.ok((await own.users("usershow")).root);
});

test("the cookie opens neither REST nor a socket that names no origin", async () => {
  const server = await practice();
  const cookie = (await redeem(await server.link())).setCookie.split(";")[0];
  assert.equal(
    (await server.rest("sysadm/users", { body: SHOW, headers: { cookie } }))
      .status,
    401,
  );
  await assert.rejects(
    (await server.socket({ headers: { cookie } })).users("usershow"),
    { code: 401 },
  );
});

test("signing out closes the browser's other sockets", async () => {
  const server = await practice();
  const headers = {
    origin: new URL(server.url).origin,
    cookie: (await redeem(await server.link())).setCookie.split(";")[0],
  };
  const socket = await server.socket({ headers });
  await socket.users("usershow");
  assert.match(
    (await server.rest("session", { method: "DELETE", headers })).headers.get(
      "set-cookie",
    ),
    /Max-Age=0/,
  );
  await until(() => socket.closed);
});

test("an oversized body or message is refused before sign-in", async () => {
  const server = await practice();
  const huge = "x".repeat(4 * 1024 * 1024 + 1);
  assert.equal((await server.rest("rpc/identify", { body: {} })).status, 200);
  const refused = await server.rest("rpc/identify", { body: huge });
  assert.deepEqual([refused.status, /at most/.test(refused.args.reason)], [
    413,
    true,
  ]);
  await assert.rejects((await server.socket()).raw(huge), /closed with/);
  assert.equal((await server.rest("rpc/identify")).status, 200);
});
