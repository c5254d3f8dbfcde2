import type { Server } from "node:http";
// @ts-types="@types/ws"
import { WebSocketServer } from "ws";
import { Problem } from "../../plugins/sdk/problem.ts";
import { MAX_REQUEST_BYTES } from "../wire/limits.ts";
import { type Entrance, visitOf } from "./entrance.ts";
import { Socket } from "./socket.ts";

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
    server.on("upgrade", (request, stream, head) => {
      stream.on("error", () => {});
      const visit = visitOf(request, entrance);
      try {
        entrance.site.check(visit);
      } catch (error) {
        const headers =
          "Connection: close\r\nContent-Type: text/plain; charset=utf-8";
        return void stream.end(
          `HTTP/1.1 403 Forbidden\r\n${headers}\r\n\r\n${
            Problem.from(error).message
          }\n`,
        );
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
