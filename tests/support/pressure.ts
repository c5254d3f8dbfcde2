// Clients that misbehave, and a gauge and a cap for the memory of a test's own server.
import { once } from "node:events";
import { connect } from "node:net";
import { WebSocket } from "ws";
import { assert } from "./runner.ts";
import { run } from "./scratch.ts";

export const times = (length, make) =>
  Array.from({ length }, (_, n) => make(n));

const kilobytesOf = (pid, key) =>
  +new RegExp(`${key}:\\s*(\\d+)`).exec(
    Deno.readTextFileSync(`/proc/${pid}/status`),
  )[1];

/** The broker's children whose command line matches. Not for a server in a namespace. */
export async function childrenOf(server, pattern) {
  const found = await run(["pgrep", "-P", `${server.pid}`, "-f", pattern]);
  return found.stdout.match(/\d+/g)?.map(Number) ?? [];
}

/** Gives a function that tells how many MB the broker and the front have each grown, at their peak. */
export async function memoryGauge(server) {
  const [front] = await childrenOf(server, "front.js");
  const peakOf = (pid) => kilobytesOf(pid, "VmHWM") / 1024;
  const before = [server.pid, front].map(peakOf);
  return () => ({
    broker: Math.round(peakOf(server.pid) - before[0]),
    front: Math.round(peakOf(front) - before[1]),
  });
}

/** Has the kernel refuse a process any memory beyond `megabytes` more than it has now. */
export async function capProcess(pid, megabytes) {
  const bytes = 1024 * (kilobytesOf(pid, "VmData") + 1024 * megabytes);
  // As the process's own user, since root in a container may not set another's limits.
  const { uid, gid } = Deno.statSync(`/proc/${pid}`);
  const owner = uid === Deno.uid() ? {} : { uid, gid };
  const { code, stderr } = await run([
    "prlimit",
    `--pid=${pid}`,
    `--data=${bytes}:`,
    "--core=0:",
  ], owner);
  assert.equal(code, 0, stderr);
}

/** Caps the broker and the front. Gives a function that fails if either has died or been refused memory. */
export async function capMemory(server, megabytes) {
  const [front] = await childrenOf(server, "front.js");
  for (const pid of [server.pid, front]) await capProcess(pid, megabytes);
  return async () => {
    assert.doesNotMatch(server.output.stderr, /memory|allocat|restarting/i);
    assert.deepEqual(await childrenOf(server, "front.js"), [front]);
  };
}

/** The start of an HTTP request, such as "GET /session", up to its body. */
export const requestHead = ({ url }, line, ...headers) =>
  [`${line} HTTP/1.1`, `Host: ${new URL(url).host}`, ...headers, "\r\n"].join(
    "\r\n",
  );

export const UPGRADE = [
  "Connection: Upgrade",
  "Upgrade: websocket",
  "Sec-WebSocket-Version: 13",
  `Sec-WebSocket-Key: ${"A".repeat(22)}==`,
];

/** A WebSocket that can stop reading, and send part of a message. `ended` gives "code reason". */
export async function rawSocket(server, token, options) {
  const socket = new WebSocket(server.url.replace(/^http/, "ws"), {
    // A mask of zeros costs nothing to apply.
    generateMask: (mask) => mask.fill(0),
    ...options,
  });
  const messages = [];
  const ended = new Promise((resolve) =>
    socket.on("close", (code, reason) => resolve(`${code} ${reason}`))
  );
  socket.on("message", (data) => messages.push(JSON.parse(data)));
  await once(socket, "open");
  socket.on("error", () => {});
  const ask = (className, args, id = "") => {
    const [namespace, name] = className.split("/");
    socket.send(JSON.stringify({ id, namespace, name, args }));
  };
  if (token) ask("rpc/auth_token", { token });
  const dispose = () => socket.terminate();
  return Object.assign(socket, {
    messages,
    ended,
    ask,
    [Symbol.dispose]: dispose,
  });
}

/** A TCP connection that has sent `text`. What comes back gathers in `heard`. */
export async function rawConnection(server, text = "", localAddress) {
  const { hostname, port } = new URL(server.url);
  const socket = Object.assign(
    connect({ port: +port, host: hostname, localAddress }),
    {
      heard: "",
      [Symbol.dispose]: () => socket.destroy(),
    },
  );
  await once(socket, "connect");
  socket.on("error", () => {}).on("data", (data) => socket.heard += data);
  if (text) socket.write(text);
  return socket;
}
