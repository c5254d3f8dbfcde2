import { createServer, type Server } from "node:http";
import { createServer as createTlsServer } from "node:https";
import type { AddressInfo } from "node:net";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Boot, Listener } from "../../shared/messages/broker_calls.ts";
import { limitArrival, WITHOUT_SWEEP } from "./deadline.ts";

const REASONS: Readonly<Record<string, string>> = {
  EADDRINUSE:
    "the port is in use; stop what holds it, or choose another with --listen",
  EACCES: "a port below 1024 needs root; choose another with --listen",
  EADDRNOTAVAIL: "this machine has no such address",
  ENOTFOUND: "there is no such host",
};

/** Binds one address. Nothing is answered until handlers are added to the server. */
export function bind(
  listener: Listener,
  tls: Boot["tls"],
): Promise<{ server: Server; bound: Listener }> {
  const { host, port } = listener;
  const server = listener.tls
    ? createTlsServer({ ...tls, ...WITHOUT_SWEEP })
    : createServer(WITHOUT_SWEEP);
  limitArrival(server, { tls: listener.tls });
  return new Promise((resolve, reject) => {
    server.on("error", ({ code = "", message }: Error & { code?: string }) => {
      reject(
        new Problem(
          "unavailable",
          `Cannot listen on ${host}:${port}: ${REASONS[code] ?? message}`,
        ),
      );
    });
    server.listen(port, host, () => {
      resolve({
        server,
        bound: { ...listener, port: (server.address() as AddressInfo).port },
      });
    });
  });
}
