import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { assert, test, until } from "@tickbird/testing";
import { limitArrival, WITHOUT_SWEEP } from "./deadline.ts";

const HEAD = "PUT / HTTP/1.1\r\nHost: a\r\nContent-Length: 2\r\n\r\n";

test("a request that never ends is cut off, and a slow answer or a WebSocket is not", async () => {
  const server = createServer(WITHOUT_SWEEP, (request, response) => {
    request.resume();
    if (request.method === "GET") response.end();
  });
  server.keepAliveTimeout = 0;
  const upgraded = [];
  server.on("upgrade", (_, socket) => upgraded.push(socket));
  limitArrival(server, { tls: false, headersMs: 1000, bodyMs: 1000 });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const clients = [];
  for (
    const text of [
      `${HEAD}ok`,
      "GET / HTTP/1.1\r\nHost: a\r\nConnection: upgrade\r\nUpgrade: websocket\r\n\r\n",
      "",
      "GET / HT",
      `${HEAD}o`,
      "GET / HTTP/1.1\r\nHost: a\r\n\r\nGET / HT",
    ]
  ) {
    const client = connect(server.address().port, "127.0.0.1").resume();
    await once(client.on("error", () => {}), "connect");
    await new Promise((resolve) => client.write(text, resolve));
    clients.push(client);
  }
  await until(() => clients.slice(2).every(({ destroyed }) => destroyed));
  assert.deepEqual(clients.slice(0, 2).map(({ destroyed }) => destroyed), [
    false,
    false,
  ]);
  for (const socket of [...clients, ...upgraded]) socket.destroy();
  await new Promise((resolve) => server.close(resolve).closeAllConnections());
});
