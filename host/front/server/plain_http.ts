// Sends whoever types http:// for a TLS port to the same address with https://.
import {
  createServer,
  type IncomingMessage,
  type Server,
  type ServerResponse,
} from "node:http";
import { Problem, STATUS_OF } from "../../../plugins/sdk/problem.ts";
import { limitArrival, WITHOUT_SWEEP } from "./deadline.ts";
import { limitPipelining } from "./pipelining.ts";
import type { Site } from "./site.ts";

const FORWARDED = /^(via|forwarded|x-forwarded-.*|x-real-ip)$/;
const HTTP_PORT = 80;

/** The host is one of this server's own, and the request's target gives only what follows it. */
export function secureUrlOf(
  { url: target = "", headers }: Pick<IncomingMessage, "url" | "headers">,
  site: Site,
): string {
  const { hostname, port } = site.ownUrl(headers.host ?? "", { tls: false });
  const path = target.replace(/^https?:\/\/[^/?#]*/i, "");
  const origin = `https://${hostname}:${port || HTTP_PORT}`;
  return new URL(`${origin}${path.startsWith("/") ? "" : "/"}${path}`).href;
}

function answer(
  request: IncomingMessage,
  { response, site }: { response: ServerResponse; site: Site },
): void {
  response.setHeader("connection", "close");
  response.setHeader("cache-control", "no-store");
  response.setHeader("content-type", "text/plain; charset=utf-8");
  response.setHeader("x-content-type-options", "nosniff");
  try {
    // A redirect would bring the proxy's visitor back to the proxy, for ever.
    if (Object.keys(request.headers).some((name) => FORWARDED.test(name))) {
      throw new Problem(
        "invalid",
        "This port of Tickbird speaks TLS, so the proxy must reach it with https://",
      );
    }
    const location = secureUrlOf(request, site);
    // A browser would remember a permanent redirect after TLS has been turned off.
    response.writeHead(307, { location }).end(`Use ${location}\n`);
  } catch (error) {
    const { code, message } = Problem.from(error);
    response.writeHead(STATUS_OF[code]).end(`${message}\n`);
  }
}

/** A server that does not listen. It is handed the connections that do not start TLS. */
export function redirectingServer(site: Site): Server {
  const server = createServer(WITHOUT_SWEEP);
  limitArrival(server, { tls: false });
  return server.on(
    "request",
    limitPipelining((request, response) => answer(request, { response, site })),
  );
}
