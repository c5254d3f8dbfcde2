// The rate of HTTP requests: whoever floods is refused, and nobody else.
import { assert, test, until } from "@tickbird/testing";
import {
  rawConnection,
  requestHead,
  times,
  UPGRADE,
} from "../support/pressure.ts";
import { startPractice } from "../support/server.ts";

const REFUSAL =
  /HTTP\/1.1 429 .*retry-after: 1\r\n.*Too many requests from ([\w.:]+); the limit before sign-in is 100 a second/is;

/** Sends a request on a new connection, and gives the answer's start. */
async function ask(server, request) {
  using client = await rawConnection(server, request);
  await until(() => /\r\n\r\n/.test(client.heard));
  return client.heard;
}

/** Asks, 64 at a time, until `body` has ended or 40,000 requests are made. It starts at the first refusal. */
async function whileFlooding(server, headersOf, body) {
  let [sent, answered, ended] = [0, 0, false];
  const refused = Promise.withResolvers();
  const flood = Promise.all(times(16, async () => {
    using client = await rawConnection(server);
    let [waiting, wake] = [0, undefined];
    client.on("close", () => wake?.()).on("data", (data) => {
      const { length } = data.toString().match(/HTTP\/1.1 \d/g) ?? [];
      if ((waiting -= length) === 0) wake();
      answered += length;
      if (REFUSAL.test(client.heard)) {
        refused.resolve({ answered, heard: client.heard });
      }
    });
    while (!ended && sent < 40_000 && !client.closed) {
      client.heard = "";
      waiting = 4;
      client.write(
        times(4, () => requestHead(server, "GET /", ...headersOf(sent++))).join(
          "",
        ),
      );
      await new Promise((resolve) => wake = resolve);
    }
  }));
  try {
    const first = await Promise.race([
      refused.promise,
      flood.then(() => assert.fail("nothing was refused")),
    ]);
    assert.ok(first.answered > 1900, `refused after ${first.answered}`);
    await body(REFUSAL.exec(first.heard)[1]);
  } finally {
    ended = true;
    await flood;
  }
}

/** So many at once that an allowance which is being drained could not let them all in. */
async function statusesOf(server, line, ...headers) {
  const answers = await Promise.all(
    times(40, () => ask(server, requestHead(server, line, ...headers))),
  );
  return [...new Set(answers.map((answer) => +answer.split(" ")[1]))];
}

test("a stranger's flood gets 429, whatever it claims to be, and those signed in at its address carry on", async () => {
  await using server = await startPractice();
  const link = await fetch(await server.link(), { redirect: "manual" });
  await link.body?.cancel();
  const cookie = `Cookie: ${link.headers.get("set-cookie").split(";")[0]}`;
  const bearer = `Authorization: Bearer ${server.admin.token}`;
  const claims = (n) => [
    `X-Forwarded-For: 127.1.${n >> 8}.${n & 255}`,
    ...n % 10 ? [] : [`Authorization: Bearer made-up-${n}`],
  ];
  await whileFlooding(server, claims, async (named) => {
    assert.equal(named, "127.0.0.1");
    await until(async () =>
      REFUSAL.test(await ask(server, requestHead(server, "GET /", ...UPGRADE)))
    );
    assert.deepEqual(await statusesOf(server, "PUT /rpc/query", bearer), [200]);
    assert.deepEqual(await statusesOf(server, "GET /session", cookie), [200]);
    assert.deepEqual(await statusesOf(server, "GET /", cookie, ...UPGRADE), [
      101,
    ]);
  });
  await until(async () => (await server.rest("rpc/identify")).status === 200);
});

test("behind a proxy, one client's flood leaves the sign-in page to the others", async () => {
  await using server = await startPractice({
    flags: ["--public-url", "http://localhost/"],
  });
  // A proxy adds the address that it saw to whatever its client claims.
  const forwarded = (
    n,
  ) => [`X-Forwarded-For: 127.1.${n >> 8}.${n & 255}, 127.0.0.7`];
  await whileFlooding(server, forwarded, async (named) => {
    assert.equal(named, "127.0.0.7");
    assert.deepEqual(
      await statusesOf(server, "GET /session", "X-Forwarded-For: 127.0.0.8"),
      [200],
    );
  });
});
