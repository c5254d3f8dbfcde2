// A browser does not tell a page why its WebSocket failed, so the page asks here afterwards.
import type { IncomingMessage } from "node:http";
import { Problem } from "../../../plugins/sdk/problem.ts";

const MAX_KEPT = 200;
const LOG_EVERY_MS = 60_000;
const ATTEMPT = /[?&]attempt=(\w{1,40})(&|$)/;

/** Neither field is set if the attempt never arrived. */
export interface SocketRefusal {
  readonly lostUpgrade?: boolean;
  readonly reason?: string;
}

/** Why the latest WebSockets were refused, by the name that the page gave each attempt. */
export class SocketRefusals {
  readonly #kept = new Map<string, SocketRefusal>();
  #loggedAt = -Infinity;

  of(attempt: string): SocketRefusal {
    return this.#kept.get(attempt) ?? {};
  }

  note({ url = "" }: IncomingMessage, refusal: SocketRefusal): void {
    const [, attempt] = ATTEMPT.exec(url) ?? [];
    if (!attempt) return;
    this.#kept.set(attempt, refusal);
    const [oldest = ""] = this.#kept.keys();
    if (this.#kept.size > MAX_KEPT) this.#kept.delete(oldest);
  }

  /**
   * Throws if what arrived as an ordinary request was sent to open a WebSocket. A proxy drops
   * `Upgrade` and `Connection` unless it is told otherwise, but passes the socket's key on.
   */
  refuseLostUpgrade(request: IncomingMessage, address: string): void {
    if (!request.headers["sec-websocket-key"]) return;
    this.note(request, { lostUpgrade: true });
    const missing = request.headers.upgrade ? "Connection: Upgrade" : "Upgrade";
    const cause =
      `lacks the header ${missing}, so a proxy on the way drops it; have the proxy pass on Upgrade and Connection over HTTP/1.1`;
    // The page tries again and again, and anyone can send such a request.
    if (performance.now() - this.#loggedAt >= LOG_EVERY_MS) {
      this.#loggedAt = performance.now();
      console.error("%s", `a WebSocket request from ${address} ${cause}`);
    }
    throw new Problem("invalid", `This WebSocket request ${cause}`);
  }
}
