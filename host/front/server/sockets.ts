import { type Server, STATUS_CODES } from "node:http";
import type { Duplex } from "node:stream";
// @ts-types="@types/ws"
import { WebSocketServer } from "ws";
import { Problem, STATUS_OF } from "../../../plugins/sdk/problem.ts";
import { MAX_REQUEST_BYTES } from "../../shared/basics/limits.ts";
import { admit, retryAfter } from "./admission.ts";
import { type Entrance, visitOf } from "./entrance.ts";
import { Socket } from "./socket.ts";

function refuse(stream: Duplex, problem: Problem): void {
  const status = STATUS_OF[problem.code];
  const seconds = retryAfter(problem);
  const lines = [
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    "Connection: close",
    "Content-Type: text/plain; charset=utf-8",
    ...seconds ? [`Retry-After: ${seconds}`] : [],
    "",
    `${problem.message}\n`,
  ];
  stream.end(lines.join("\r\n"), () => stream.destroy());
}

/** All open WebSockets. `ws` is used because Deno's own buffers a message of any size. */
export class Sockets {
  readonly #entrance: Entrance;
  readonly #server = new WebSocketServer({
    noServer: true,
    maxPayload: MAX_REQUEST_BYTES,
    autoPong: false,
  });
  readonly #open = new Set<Socket>();

  constructor(entrance: Entrance) {
    this.#entrance = entrance;
  }

  acceptOn(server: Server): void {
    const entrance = this.#entrance;
    server.on("upgrade", async (request, stream, head) => {
      stream.on("error", () => {});
      const visit = visitOf(request, entrance);
      try {
        await admit(visit, entrance);
      } catch (error) {
        const problem = Problem.from(error);
        // Too many requests are no lasting obstacle, and the page goes on trying.
        if (problem.code !== "throttled") {
          entrance.refusals.note(request, { reason: problem.message });
        }
        return refuse(stream, problem);
      }
      this.#server.handleUpgrade(request, stream, head, (webSocket) => {
        const socket = new Socket(webSocket, { visit, entrance, stream });
        this.#open.add(socket);
        webSocket.on("close", () => this.#open.delete(socket));
      });
    });
  }

  /** Applies changed rights to everything that is being watched. */
  review(): void {
    for (const socket of this.#open) void socket.review();
  }
}
