import type { IncomingMessage, Server } from "node:http";
import type { Socket } from "node:net";

const HEADERS_MS = 60_000;
const BODY_MS = 300_000;

/** Turns off the runtime's own limits, whose timer runs for ever, connections or none. */
export const WITHOUT_SWEEP = {
  headersTimeout: 0,
  requestTimeout: 0,
  connectionsCheckingInterval: 2 ** 31 - 1,
};

/** Closes a connection whose request takes too long to arrive. */
export function limitArrival(
  server: Server,
  { tls, headersMs = HEADERS_MS, bodyMs = BODY_MS }: {
    tls: boolean;
    headersMs?: number;
    bodyMs?: number;
  },
): void {
  const timers = new WeakMap<object, ReturnType<typeof setTimeout>>();
  const latest = new WeakMap<object, IncomingMessage>();
  const spare = (socket: object): void => clearTimeout(timers.get(socket));
  function allow(socket: Socket, ms: number): void {
    spare(socket);
    if (socket.destroyed) return;
    timers.set(
      socket,
      setTimeout(() => latest.get(socket)?.complete || socket.destroy(), ms),
    );
  }

  server.on(tls ? "secureConnection" : "connection", (socket: Socket) => {
    allow(socket, headersMs);
    socket.once("close", () => spare(socket));
  });
  server.on("upgrade", (_, socket) => spare(socket));
  server.on("request", (request, response) => {
    const { socket } = request;
    latest.set(socket, request);
    allow(socket, bodyMs);
    response.once("finish", () => {
      if (latest.get(socket) !== request) return;
      latest.delete(socket);
      allow(socket, headersMs);
    });
  });
}
