import { createServer, type Server } from "node:http";
import {
  createServer as createTlsServer,
  type Server as TlsServer,
} from "node:https";
import type { Socket } from "node:net";
import type { Boot, PemPair } from "../../shared/messages/broker_calls.ts";
import { limitArrival, WITHOUT_SWEEP } from "./deadline.ts";
import { redirectingServer } from "./plain_http.ts";
import type { Site } from "./site.ts";

/** The first byte of every TLS connection, with which no HTTP request starts. */
const TLS_HANDSHAKE = 0x16;
const FIRST_BYTE_MS = 60_000;

/** The runtime takes a server that does not listen for one that is closing, and keeps no connection alive. */
function keepingAlive<Kind extends Server>(server: Kind): Kind {
  return Object.defineProperty(server, "listening", { value: true });
}

/** The servers that speak HTTP and HTTPS. None listens: each is handed its connections. */
export class HttpServers {
  readonly #site: Site;
  readonly #plain = keepingAlive(createServer(WITHOUT_SWEEP));
  readonly #secure?: TlsServer;
  readonly #redirecting?: Server;

  constructor(site: Site, tls: Boot["tls"]) {
    this.#site = site;
    limitArrival(this.#plain, { tls: false });
    if (!tls) return;
    this.#secure = keepingAlive(createTlsServer({ ...tls, ...WITHOUT_SWEEP }));
    limitArrival(this.#secure, { tls: true });
    this.#redirecting = redirectingServer(site);
  }

  /** Those that serve the console. They answer nothing until handlers are added. */
  get serving(): Server[] {
    return this.#secure ? [this.#plain, this.#secure] : [this.#plain];
  }

  take(socket: Socket, { tls }: { tls: boolean }): void {
    if (!tls) return void this.#plain.emit("connection", socket);
    const timer = setTimeout(() => socket.destroy(), FIRST_BYTE_MS);
    socket.on("error", () => {}).once("close", () => clearTimeout(timer));
    socket.once("data", (first: Uint8Array) => {
      clearTimeout(timer);
      socket.pause().unshift(first);
      if (first[0] === TLS_HANDSHAKE) this.#secure?.emit("connection", socket);
      else {
        this.#redirecting?.emit("connection", socket);
        socket.resume();
      }
    });
  }

  /** New connections get this certificate, and those that are open go on. */
  useCertificate(pair: PemPair): void {
    this.#secure?.setSecureContext(pair);
    this.#site.useCertificate(pair.cert);
  }
}
