import { getRequestListener } from "@hono/node-server";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { Catalog } from "../catalog/catalog.ts";
import type { Switchboard } from "../catalog/sandbox_link.ts";
import { LargeRequests } from "./large_requests.ts";
import { RequestRate } from "./request_rate.ts";
import { prepareNavigation } from "../task_manager/destinations.ts";
import { Product } from "../task_manager/product.ts";
import { Jobs } from "../tasks/jobs.ts";
import { Personal } from "../task_manager/personal.ts";
import { RunTracker } from "../tasks/run_tracker.ts";
import { DEFAULT_LOCALE } from "../views/language.ts";
import type { Boot, Listener } from "../../shared/messages/broker_calls.ts";
import { createApp } from "./app.ts";
import { Assets } from "./assets.ts";
import { HttpServers } from "./http_servers.ts";
import { listen } from "./listen.ts";
import { limitBodyPieces } from "./pieces.ts";
import { limitPipelining } from "./pipelining.ts";
import { Seats } from "./seats.ts";
import { SessionCookie } from "./session_cookie.ts";
import { Site } from "./site.ts";
import { SocketRefusals } from "./socket_refusals.ts";
import { Sockets } from "./sockets.ts";
import type { Front } from "../tasks/context.ts";

export interface Started extends Front {
  readonly sockets: Sockets;
  readonly servers: HttpServers;
  readonly listeners: Listener[];
}

export async function start(
  boot: Boot,
  switchboard: Switchboard,
): Promise<Started> {
  if (Deno.uid() === 0) {
    throw new Problem("failed", "The web server must not run as root");
  }
  const catalog = new Catalog(boot, switchboard);
  const front: Front = {
    catalog,
    personal: new Personal(catalog),
    runs: new RunTracker(catalog),
    jobs: new Jobs(catalog.broker),
  };
  // A wrong --product is reported now, not on every page.
  new Product(catalog, DEFAULT_LOCALE);
  prepareNavigation(catalog, DEFAULT_LOCALE);

  const site = new Site(boot);
  const seats = new Seats();
  const servers = new HttpServers(site, boot.tls);
  let isReady = false;
  const listeners = await listen(boot.listeners, (socket, listener) => {
    if (!isReady) return void socket.destroy();
    seats.admit(socket);
    servers.take(socket, listener);
  });
  const entrance = {
    front,
    site,
    seats,
    refusals: new SocketRefusals(),
    rate: new RequestRate(),
    largeRequests: new LargeRequests(),
    cookie: new SessionCookie(site, listeners[0]?.port ?? 0),
  };
  const app = createApp(entrance, new Assets(boot.assets));
  const sockets = new Sockets(entrance);
  for (const server of servers.serving) {
    server.on("request", limitBodyPieces);
    server.on("request", limitPipelining(getRequestListener(app.fetch)));
    sockets.acceptOn(server);
  }
  isReady = true;
  return { ...front, sockets, servers, listeners };
}
