// What docs/limits.md promises: ordinary loads fit, and past a limit the refusal is clear and cheap.
import { EventEmitter } from "node:events";
import { assert, shared, test, until } from "@tickbird/testing";
import { Throttle } from "../../host/broker/sessions/throttle.ts";
import { retryAfter } from "../../host/front/server/admission.ts";
import { Outbox } from "../../host/front/server/outbox.ts";
import { MAX_CONNECTIONS } from "../../host/shared/basics/limits.ts";
import {
  capMemory,
  rawConnection,
  rawSocket,
  requestHead,
  times,
} from "../support/pressure.ts";
import { startPractice } from "../support/server.ts";

const USERS = "UserAccountCategory";
const MB = 1024 * 1024;
const practice = shared(() => startPractice());

test("a stranger's long body is refused before it has arrived", async () => {
  const server = await practice();
  const origin = `Origin: ${new URL(server.url).origin}`;
  const declared = [`Content-Length: ${MB}`, ""];
  const chunked = [
    "Transfer-Encoding: chunked",
    `${MB.toString(16)}\r\n${" ".repeat(70_000)}`,
  ];
  for (const [header, start] of [declared, chunked]) {
    for (
      const [path, more, refusal] of [
        ["/rpc/identify", [], /413.*Before sign-in.*65536 bytes/s],
        ["/session", [origin], /413.*Before sign-in.*65536 bytes/s],
        ["/rpc/identify", ["Authorization: Bearer old"], /401.*sign in/s],
      ]
    ) {
      const request = requestHead(server, `POST ${path}`, header, ...more) +
        start;
      using client = await rawConnection(server, request);
      await until(() => refusal.test(client.heard));
    }
  }
});

test("once signed in, 4 MB pass on both routes, also right behind the sign-in", async () => {
  const server = await practice();
  const { token } = server.admin;
  const text = "é".repeat(2 * MB - 100);
  const put = async (body) =>
    (await fetch(`${server.url}rpc/identify`, {
      method: "PUT",
      headers: { authorization: `Bearer ${token}` },
      body,
    })).json();
  for (const body of [(json) => json, (json) => new Blob([json]).stream()]) {
    assert.equal((await put(body(`"${text}"`))).name, "response");
    const { args } = await put(body(`"${text}${"x".repeat(200)}"`));
    assert.match(args.reason, /at most 4194304 bytes/);
  }
  using socket = await rawSocket(server, token);
  for (const id of [1, 2, 3]) socket.ask("rpc/identify", text, id);
  await until(() => socket.messages.length === 4);
  assert.ok(socket.messages.every(({ name }) => name === "response"));
  socket.ask("rpc/identify", text + text);
  assert.match(await socket.ended, /^1009/);
});

test("a large request may come in pieces of 1 KB, on both routes", async () => {
  const server = await practice();
  const { token } = server.admin;
  const piece = " ".repeat(1024);
  using socket = await rawSocket(server, token);
  for (const _ of Array(4000)) socket.send(piece, { fin: false });
  socket.ask("rpc/identify", "", "pieces");
  await until(() => socket.messages.at(-1).id === "pieces");

  const headers = [
    "Transfer-Encoding: chunked",
    `Authorization: Bearer ${token}`,
  ];
  using client = await rawConnection(
    server,
    requestHead(server, "PUT /rpc/identify", ...headers) +
      `400\r\n${piece}\r\n`.repeat(4000) + "0\r\n\r\n",
  );
  assert.match(await until(() => client.heard), /^HTTP\/1.1 200/);
});

test("a stranger's flood of requests is ended, and a signed-in one is answered in full", async () => {
  const server = await practice();
  using stranger = await rawSocket(server);
  using script = await rawSocket(server, server.admin.token);
  for (let id = 0; id < 3000; id++) {
    for (const socket of [stranger, script]) socket.ask("rpc/identify", "", id);
  }
  assert.match(await stranger.ended, /^1008 Sign in before/);
  await until(() => script.messages.length === 3001);
  assert.equal(new Set(script.messages.map(({ id }) => id)).size, 3001);
});

test("HTTP requests may run 4 ahead of their answers, and no further", async () => {
  const server = await practice();
  const request = `GET /session HTTP/1.1\r\nHost: ${
    new URL(server.url).host
  }\r\n\r\n`;
  using client = await rawConnection(server);
  const answers = () => client.heard.split("HTTP/1.1 200").length - 1;
  for (const round of [1, 2, 3]) {
    client.write(request.repeat(4));
    await until(() => answers() === 4 * round);
  }
  client.write(request.repeat(2000));
  await until(() => client.closed);
  assert.ok(answers() <= 16);
});

for (const flags of [[], ["--tls"]]) {
  test(
    `at the connection limit strangers displace one another, and nobody who is signed in ${flags}`
      .trim(),
    async () => {
      await using server = await startPractice({ flags });
      const caCerts = flags.map(() =>
        Deno.readTextFileSync(`${server.state}/certificate.pem`)
      );
      using client = Deno.createHttpClient({ caCerts });
      const earlier = await server.starter({ client });
      await earlier.call("rpc/query", "");
      const survived = await capMemory(server, 150);
      using held = new DisposableStack();
      const first = held.use(
        await rawSocket(server, undefined, { ca: caCerts }),
      );
      const idle = [];
      while (idle.length < MAX_CONNECTIONS + 100) {
        const batch = times(100, () => rawConnection(server));
        idle.push(...(await Promise.all(batch)).map((one) => held.use(one)));
      }
      assert.equal(
        await first.ended,
        "1013 The server has too many connections",
      );
      await until(() =>
        idle.filter((one) => !one.closed).length < MAX_CONNECTIONS
      );
      for (const socket of [earlier, await server.starter({ client })]) {
        assert.ok((await socket.selectors(USERS)).includes("aardvark"));
      }
      await survived();
    },
  );
}

test("the 65th watch and the 1,001st operand are refused, naming the limit", async () => {
  const socket = await (await practice()).starter();
  for (const _ of Array(64)) await socket.watch("navigation");
  await assert.rejects(socket.watch("navigation"), {
    code: 413,
    reason: /at most 64/,
  });
  const operands = times(1001, (n) => `user${n}`);
  await assert.rejects(socket.run("LockUserAccountTask", {}, ...operands), {
    code: 400,
    reason: /1,?000/,
  });
});

test("events for a client that takes none pile up to 1,000, and then it is dropped", async () => {
  const socket = Object.assign(new EventEmitter(), {
    OPEN: 1,
    readyState: 1,
    send() {},
    terminate() {
      socket.readyState = 3;
      socket.emit("close");
    },
  });
  const outbox = new Outbox(socket);
  void outbox.send("x".repeat(MB));
  const waiting = times(1000, (n) => outbox.send(n));
  assert.equal(socket.readyState, socket.OPEN);
  await Promise.all([outbox.send("too many"), ...waiting]);
  assert.notEqual(socket.readyState, socket.OPEN);
});

test("200 viewers from one address all see each user that a script adds in a loop", async () => {
  const server = await practice();
  const viewers = await Promise.all(
    times(200, async () =>
      (await server.starter()).watch("table", {
        category: USERS,
        filter: "loop",
      })),
  );
  for (let n = 0; n < 10; n++) {
    const { status } = await server.rest("sysadm/users", {
      auth: server.admin.token,
      body: { action: "useradd", name: `loop${n}`, password: "hush-hush" },
    });
    assert.equal(status, 200);
  }
  for (const view of viewers) await view((model) => model?.total === 10);
});

test("256 sign-ins from one address may wait, and keep no other address out", async () => {
  const throttle = new Throttle();
  const gate = Promise.withResolvers();
  const attempt = (address) =>
    throttle.attempt({ address, username: "ann" }, () => gate.promise);
  const waiting = times(256, () => attempt("office"));
  await assert.rejects(attempt("office"), /Too many sign-ins are under way/);
  waiting.push(...times(63, (n) => attempt(`home ${n}`)));
  await assert.rejects(attempt("one more"), { code: "throttled" });
  gate.resolve("in");
  assert.ok((await Promise.all(waiting)).every((result) => result === "in"));
  assert.equal(await attempt("one more"), "in");
});

test("a block for failed sign-ins says in Retry-After how long it lasts", async () => {
  let now = 0;
  const throttle = new Throttle(() => now);
  const guess = () =>
    throttle.attempt({ address: "home", username: "ann" }, async () => {});
  for (const _ of Array(5)) await guess();
  now += 125_000;
  assert.equal(await guess().catch(retryAfter), "180");
});
