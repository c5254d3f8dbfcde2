// Clients that misbehave, and a gauge for the memory of a test's own server.
import { once } from "node:events";
import { connect } from "node:net";
import { WebSocket } from "ws";
import { run } from "./scratch.ts";

/** The broker's children whose command line matches. Not for a server in a namespace. */
export async function childrenOf(server, pattern) {
  const found = await run(["pgrep", "-P", `${server.pid}`, "-f", pattern]);
  return found.stdout.match(/\d+/g)?.map(Number) ?? [];
}

/** Gives a function that tells how many MB the broker and the front have each grown, at their peak. */
export async function memoryGauge(server) {
  const [front] = await childrenOf(server, "front.js");
  const peakOf = (pid) =>
    /VmHWM:\s*(\d+)/.exec(Deno.readTextFileSync(`/proc/${pid}/status`))[1] /
    1024;
  const before = [server.pid, front].map(peakOf);
  return () => ({
    broker: Math.round(peakOf(server.pid) - before[0]),
    front: Math.round(peakOf(front) - before[1]),
  });
}

/** A WebSocket that can stop reading, and send part of a message. `ended` gives "code reason". */
export async function rawSocket(server, token, options) {
  const socket = new WebSocket(server.url.replace(/^http/, "ws"), options);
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
export async function rawConnection(server, text = "") {
  const { hostname, port } = new URL(server.url);
  const socket = Object.assign(connect(+port, hostname), {
    heard: "",
    [Symbol.dispose]: () => socket.destroy(),
  });
  await once(socket, "connect");
  socket.on("error", () => {}).on("data", (data) => socket.heard += data);
  if (text) socket.write(text);
  return socket;
}
