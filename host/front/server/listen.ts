import {
  type AddressInfo,
  createServer,
  type Server,
  type Socket,
} from "node:net";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Listener } from "../../shared/messages/broker_calls.ts";

const REASONS: Readonly<Record<string, string>> = {
  EADDRINUSE:
    "the port is in use; stop what holds it, or choose another with --listen",
  EACCES: "a port below 1024 needs root; choose another with --listen",
  EADDRNOTAVAIL: "this machine has no such address",
  EAFNOSUPPORT: "this machine has no IPv6",
  ENOTFOUND: "there is no such host",
};
const WITHOUT_IPV6 = ["EADDRNOTAVAIL", "EAFNOSUPPORT"];

type Accept = (socket: Socket, listener: Listener) => void;
type SystemError = Error & { code?: string };

/** The runtime's `node:net` reports EINVAL for most causes, which its own `listen` tells apart. */
function codeOf({ code = "" }: SystemError, hostname: string): string {
  if (code !== "EINVAL") return code;
  try {
    Deno.listen({ hostname, port: 0 }).close();
    return code;
  } catch (error) {
    const { code: cause = code, message } = error as SystemError;
    return message.includes("os error 97") ? "EAFNOSUPPORT" : cause;
  }
}

function bind(listener: Listener, accept: Accept): Promise<Listener> {
  // These are the options with which the runtime's own HTTP and HTTPS servers listen.
  const options = { noDelay: true, allowHalfOpen: !listener.tls };
  const server: Server = createServer(
    options,
    (socket) => accept(socket, listener),
  );
  return new Promise((resolve, reject) => {
    server.on("error", reject).listen(listener.port, listener.host, () => {
      resolve({ ...listener, port: (server.address() as AddressInfo).port });
    });
  });
}

/**
 * Browsers try ::1 first for `localhost`. Whoever listened there would be handed the links that are
 * meant for a listener on 127.0.0.1, so this takes that address too, and tells whether it is safe.
 */
async function holdLocalhost(
  listener: Listener,
  { all, accept }: { all: readonly Listener[]; accept: Accept },
): Promise<boolean> {
  if (listener.host !== "127.0.0.1") return false;
  const isTwin = ({ host, port }: Listener): boolean =>
    host === "::1" && port === listener.port;
  return all.some(isTwin) ||
    await bind({ ...listener, host: "::1" }, accept).then(
      () => true,
      (error) => WITHOUT_IPV6.includes(codeOf(error, "::1")),
    );
}

/** Listens on each address, and gives them back with the ports that they got. */
export async function listen(
  listeners: readonly Listener[],
  accept: Accept,
): Promise<Listener[]> {
  const all = await Array.fromAsync(
    listeners,
    (listener) =>
      bind(listener, accept).catch((error: SystemError) => {
        const { host, port } = listener;
        const reason = REASONS[codeOf(error, host)] ?? error.message;
        throw new Problem(
          "unavailable",
          `Cannot listen on ${host}:${port}: ${reason}`,
        );
      }),
  );
  return Array.fromAsync(all, async (listener) => ({
    ...listener,
    isLocalhost: await holdLocalhost(listener, { all, accept }),
  }));
}
