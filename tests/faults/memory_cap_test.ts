// Past the limits, refusal costs little: the same processes live on under a cap that the kernel enforces.
import { once } from "node:events";
import { assert, shared, test, until } from "@tickbird/testing";
import { MAX_CONNECTIONS } from "../../host/shared/basics/limits.ts";
import {
  capMemory,
  capProcess,
  childrenOf,
  rawConnection,
  rawSocket,
  requestHead,
  times,
  UPGRADE,
} from "../support/pressure.ts";
import { startPractice } from "../support/server.ts";

const MB = 1024 * 1024;
const SPARE_MB = 400;
const BULK = new Uint8Array(4 * MB - 100).fill(0x20);

const capped = shared(async () => {
  const server = await startPractice();
  await server.admin.list("UserAccountCategory");
  return { ...server, survived: await capMemory(server, SPARE_MB) };
});

/** A test after which the server has not died, and still serves. Its clients go into `held`. */
function underCap(name, body) {
  test(`under a memory cap, ${name}`, async () => {
    const server = await capped();
    using held = new DisposableStack();
    await body(server, (client) => held.use(client));
    const users = await (await server.starter()).selectors(
      "UserAccountCategory",
    );
    assert.ok(users.includes("aardvark"));
    await server.survived();
  });
}

/** Sends the same on many connections, and waits until each has been told `refusal`. */
async function refuseAll(server, { count, parts, refusal }) {
  await Promise.all(times(count, async () => {
    using client = await rawConnection(server);
    for (const part of parts) client.write(part);
    await until(() => client.closed || refusal.test(client.heard));
    assert.match(client.heard, refusal);
  }));
}

underCap("strangers send 600 MB of messages", async (server) => {
  const reasons = await Promise.all(times(150, async () => {
    using socket = await rawSocket(server);
    socket.send(BULK, { fin: false });
    return await socket.ended;
  }));
  assert.deepEqual([...new Set(reasons)], [
    "1009 Sign in before sending over 65536 bytes",
  ]);
});

underCap(
  "strangers send 600 MB of bodies, and endless headers",
  async (server) => {
    const put = (header) => requestHead(server, "PUT /rpc/identify", header);
    const refusal = /413.*Before sign-in/s;
    for (
      const start of [
        put(`Content-Length: ${4 * MB}`),
        `${put("Transfer-Encoding: chunked")}${(4 * MB).toString(16)}\r\n`,
      ]
    ) await refuseAll(server, { count: 75, parts: [start, BULK], refusal });
    await refuseAll(server, {
      count: 20,
      parts: [`GET / HTTP/1.1\r\nLong: ${"x".repeat(20_000)}`],
      refusal: /431/,
    });
  },
);

underCap("strangers send requests a byte at a time", async (server, hold) => {
  await refuseAll(server, {
    count: 50,
    parts: [
      requestHead(server, "PUT /rpc/identify", "Transfer-Encoding: chunked"),
      "1\r\n \r\n".repeat(20_000),
    ],
    refusal: /413.*too many small pieces/s,
  });
  const frame = (kind) => [kind, 0x81, 0, 0, 0, 0, 0x20];
  const fragments = new Uint8Array(times(9000, (n) => frame(n ? 0 : 1)).flat());
  const closeFor1008 = Uint8Array.of(0x88, 2, 1008 >> 8, 1008 & 0xff).toHex();
  await Promise.all(times(150, async () => {
    const client = hold(
      await rawConnection(server, requestHead(server, "GET /", ...UPGRADE)),
    );
    await once(client, "data");
    let heard = "";
    client.on("data", (data) => heard += data.toString("hex")).write(fragments);
    await until(() => heard === closeFor1008);
  }));
});

underCap(
  "JSON is too deep or too wide, before sign-in and after",
  async (server) => {
    const deep = (levels) => "[".repeat(levels) + "]".repeat(levels);
    for (
      const [auth, body, refusal] of [
        [undefined, deep(32_000), /deeper than 32/],
        [server.admin.token, deep(2_000_000), /deeper than 32/],
        [
          server.admin.token,
          `[${"{},".repeat(1_300_000)}1]`,
          /at most 200000 values/,
        ],
      ]
    ) {
      await Promise.all(times(4, async () => {
        const socket = await (auth ? server.starter() : server.socket());
        const replies = [
          await socket.raw(body),
          await server.rest("rpc/identify", { auth, body }),
        ];
        for (const { args } of replies) assert.match(args.reason, refusal);
      }));
    }
  },
);

underCap(
  "one person begins 100 large requests, and may finish 16",
  async (server, hold) => {
    const { token } = server.admin;
    const refused = [];
    const sockets = await Promise.all(times(100, async () => {
      const socket = hold(await rawSocket(server, token));
      socket.send('{"id":"large","namespace":"rpc","name":"identify"}', {
        fin: false,
      });
      socket.send(BULK, { fin: false });
      socket.ended.then((reason) => refused.push(reason));
      return socket;
    }));
    await until(() => refused.length === 84);
    assert.deepEqual([...new Set(refused)], [
      "1013 You may have at most 16 large requests under way",
    ]);
    const put = (length) =>
      server.rest("rpc/identify", { auth: token, body: " ".repeat(length) });
    assert.deepEqual([(await put(70_000)).status, (await put(60_000)).status], [
      429,
      200,
    ]);

    // A place is free again once its request is answered, or its client has gone.
    const [leaves, ...stay] = sockets.filter((socket) =>
      socket.readyState === socket.OPEN
    );
    leaves.terminate();
    await until(async () => (await put(70_000)).status === 200);
    for (const socket of stay) {
      socket.send("");
      await until(() => socket.messages.at(-1).id === "large");
    }
    const replies = await Promise.all(times(16, () => put(70_000)));
    assert.ok(replies.every(({ status }) => status === 200));
  },
);

underCap(
  "strangers fill every connection with an unfinished request",
  async (server, hold) => {
    const unfinished =
      requestHead(server, "PUT /rpc/identify", "Content-Length: 65000") +
      " ".repeat(60_000);
    const clients = [];
    for (let batch = 0; clients.length < MAX_CONNECTIONS + 500; batch++) {
      // From many addresses, so that the limit on their rate stops none.
      const from = `127.0.9.${batch + 1}`;
      clients.push(
        ...await Promise.all(
          times(
            100,
            async () => hold(await rawConnection(server, unfinished, from)),
          ),
        ),
      );
    }
    await until(() =>
      clients.filter(({ closed }) => !closed).length < MAX_CONNECTIONS
    );
    const last = clients.at(-1);
    last.write(" ".repeat(5000));
    await until(() => last.heard.startsWith("HTTP/1.1 200"));
  },
);

test("the front has a cap of its own, and is started again if it runs out of memory", async () => {
  await using server = await startPractice();
  const [front] = await childrenOf(server, "front.js");
  assert.match(
    Deno.readTextFileSync(`/proc/${front}/limits`),
    /Max data size +4294967296 +4294967296/,
  );
  await capProcess(front, -200);
  await until(async () => {
    const body = `[${"{},".repeat(20_000)}1]`;
    await server.rest("rpc/identify", { body }).catch(() => {});
    return /restarting the web server/.test(server.output.stderr);
  });
  const { status } = await until(() =>
    server.rest("rpc/query", { auth: server.admin.token })
  );
  assert.equal(status, 200);
});
