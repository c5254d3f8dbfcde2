import type { IncomingMessage } from "node:http";
import type { TLSSocket } from "node:tls";
import type { LargeRequests } from "./large_requests.ts";
import type { RequestRate } from "./request_rate.ts";
import { chooseLocale, localesOf } from "../views/language.ts";
import type { Seat, Seats } from "./seats.ts";
import type { SessionCookie } from "./session_cookie.ts";
import type { Arrival, Site } from "./site.ts";
import type { SocketRefusals } from "./socket_refusals.ts";
import type { Front } from "../tasks/context.ts";
import type { LocalSocket } from "../../shared/messages/sign_in_calls.ts";

const RELAYED = /^(origin|via|forwarded|x-forwarded-.*|x-real-ip)$/;
/** PC-BSD's client sends this as its `Origin`. A browser's is always a URL or `null`. */
const QT_CLIENT = "sysadm-client";

/** What HTTP and WebSocket handlers share. */
export interface Entrance {
  readonly front: Front;
  readonly site: Site;
  readonly cookie: SessionCookie;
  readonly seats: Seats;
  readonly refusals: SocketRefusals;
  readonly rate: RequestRate;
  readonly largeRequests: LargeRequests;
}

export interface Visit extends Arrival {
  readonly address: string;
  readonly locale: string;
  readonly seat: Seat;
  /** Set only if neither a browser nor a proxy shows in the request. */
  readonly socket?: LocalSocket;
}

export function visitOf(
  request: IncomingMessage,
  { front, site, seats }: Entrance,
): Visit {
  const headers = { ...request.headers };
  const isQtClient = headers.origin === QT_CLIENT;
  if (isQtClient) delete headers.origin;
  const arrival: Arrival = {
    tls: !!(request.socket as TLSSocket).encrypted,
    isQtClient,
    header: (name) => headers[name]?.toString(),
  };
  const url = URL.parse(request.url ?? "", "http://server") ??
    new URL("http://server");
  const wishes = url.searchParams.get("language") ||
    arrival.header("accept-language") || "";
  const {
    remoteAddress = "",
    remotePort = 0,
    localAddress = "",
    localPort = 0,
  } = request.socket;
  const isDirect = !Object.keys(headers).some((name) => RELAYED.test(name));
  const peer = { address: remoteAddress, port: remotePort };
  return {
    ...arrival,
    seat: seats.of(request.socket),
    socket: isDirect
      ? { peer, own: { address: localAddress, port: localPort } }
      : undefined,
    address: site.addressOf(arrival, remoteAddress),
    locale: chooseLocale(localesOf(front.catalog.resources), wishes),
  };
}
