// @ts-types="@types/ws"
import type { WebSocket } from "ws";
import { encodeJson } from "../../shared/pipes/json.ts";

/** With this much unsent, further messages wait as values, which mostly share their Items. */
const HIGH_WATER_BYTES = 256 * 1024;
/** Replies and views wait for their turn, so only events that nobody awaits can get this far. */
const MAX_WAITING = 1000;

interface Letter {
  readonly message: unknown;
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
}

/** What is on its way to one client, which may be slow or may have stopped reading. */
export class Outbox {
  readonly #socket: WebSocket;
  readonly #waiting: Letter[] = [];
  #unsent = 0;

  constructor(socket: WebSocket) {
    this.#socket = socket;
    socket.on("ping", (data) => {
      if (socket.bufferedAmount < HIGH_WATER_BYTES) socket.pong(data);
    });
    socket.on("close", () => {
      for (const { resolve } of this.#waiting.splice(0)) resolve();
    });
  }

  /** Resolves once the message has left, or never will. */
  async send(message: unknown): Promise<void> {
    const socket = this.#socket;
    if (this.#waiting.length >= MAX_WAITING) socket.terminate();
    if (socket.readyState !== socket.OPEN) return;
    await new Promise<void>((resolve, reject) => {
      this.#waiting.push({ message, resolve, reject });
      this.#flush();
    });
  }

  #flush(): void {
    while (this.#unsent < HIGH_WATER_BYTES) {
      const next = this.#waiting.shift();
      if (!next) return;
      this.#write(next.message).then(next.resolve, next.reject);
    }
  }

  async #write(message: unknown): Promise<void> {
    const text = encodeJson(message);
    this.#unsent += text.length;
    const error = await new Promise((done) => this.#socket.send(text, done));
    // After an error the socket closes, which settles the rest.
    if (error) return;
    this.#unsent -= text.length;
    this.#flush();
  }
}
