import type { Buffer } from "node:buffer";
import type { Duplex } from "node:stream";
// @ts-types="@types/ws"
import type { WebSocket } from "ws";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { budget } from "../../shared/basics/budget.ts";
import {
  MAX_REQUEST_BYTES,
  MAX_STRANGER_BYTES,
} from "../../shared/basics/limits.ts";
import { limitMessagePieces } from "./pieces.ts";

/** With this many requests unanswered, further ones wait and the socket is not read. */
const MAX_IN_FLIGHT = 32;
const STRANGER_RATE = { burst: 200, perSecond: 20, unit: "requests" };
const TOO_LARGE = 1009;
const TOO_OFTEN = 1008;
export const TRY_AGAIN_LATER = 1013;

export interface InboxOptions {
  /** The connection under the WebSocket, where a message can be measured before it is whole. */
  readonly stream: Duplex;
  readonly answer: (text: string) => Promise<void>;
  readonly isSignedIn: () => boolean;
  /** Takes one of the person's places for a large request, or throws. */
  readonly admitLarge: () => Disposable;
  /** Waits for a sign-in that is under way. */
  readonly settled: () => Promise<void>;
  readonly dismiss: (code: number, reason: string) => void;
}

/** Takes one client's requests in order, no faster than they are answered. */
export class Inbox {
  readonly #socket: WebSocket;
  readonly #options: InboxOptions;
  readonly #waiting: Buffer[] = [];
  readonly #spend = budget(STRANGER_RATE);
  /** Of the message that is arriving. */
  #partialBytes = 0;
  #inFlightBytes = 0;
  #inFlight = 0;
  #vetting = false;
  /** Held while more is under way than a stranger may send. */
  #place?: Disposable;

  constructor(socket: WebSocket, options: InboxOptions) {
    this.#socket = socket;
    this.#options = options;
    options.stream.prependListener("data", ({ length }: Buffer) => {
      limitMessagePieces(socket, this.#partialBytes += length);
    });
    // After `ws` has had the chunk, and before the runtime reads the next of up to 32 at one go.
    options.stream.on("data", () => void this.#advance());
    socket.on("message", (data: Buffer) => {
      this.#partialBytes = 0;
      if (socket.readyState === socket.OPEN) this.#waiting.push(data);
      void this.#advance();
    });
    socket.on("close", () => this.#leavePlace());
  }

  get isBusy(): boolean {
    return this.#inFlight > 0;
  }

  async #advance(): Promise<void> {
    if (this.#vetting) return;
    const socket = this.#socket;
    while (socket.readyState === socket.OPEN && !this.#isFull()) {
      const data = this.#waiting.shift();
      const objection = this.#objection(data);
      if (objection) {
        this.#vetting = true;
        socket.pause();
        await this.#options.settled();
        if (!this.#options.isSignedIn()) {
          return this.#options.dismiss(...objection);
        }
        this.#vetting = false;
        if (socket.readyState !== socket.OPEN) return;
      }
      try {
        if (this.#bytesWith(data) > MAX_STRANGER_BYTES) {
          this.#place ??= this.#options.admitLarge();
        }
      } catch (error) {
        const { message } = Problem.from(error);
        return this.#options.dismiss(TRY_AGAIN_LATER, message);
      }
      if (data) void this.#answer(data);
      else if (this.#waiting.length === 0) return socket.resume();
    }
    if (socket.readyState === socket.OPEN) socket.pause();
  }

  #isFull(): boolean {
    return this.#inFlight >= MAX_IN_FLIGHT ||
      this.#inFlightBytes > MAX_REQUEST_BYTES;
  }

  #bytesWith(next?: Buffer): number {
    return this.#inFlightBytes + (next?.length ?? this.#partialBytes);
  }

  /** A request that is being answered keeps the place, even if its client has gone. */
  #leavePlace(): void {
    const bytes = this.#socket.readyState === this.#socket.CLOSED
      ? this.#inFlightBytes
      : this.#bytesWith(this.#waiting[0]);
    if (bytes > MAX_STRANGER_BYTES) return;
    this.#place?.[Symbol.dispose]();
    this.#place = undefined;
  }

  /** Why a stranger may not go on: a close code, and its reason. */
  #objection(next?: Buffer): [number, string] | undefined {
    if (this.#options.isSignedIn()) return;
    if (this.#bytesWith(next) > MAX_STRANGER_BYTES) {
      return [
        TOO_LARGE,
        `Sign in before sending over ${MAX_STRANGER_BYTES} bytes`,
      ];
    }
    try {
      if (next) this.#spend(1);
    } catch {
      return [TOO_OFTEN, "Sign in before sending so many requests"];
    }
  }

  async #answer(data: Buffer): Promise<void> {
    const { length } = data;
    this.#inFlight++;
    this.#inFlightBytes += length;
    try {
      await this.#options.answer(data.toString());
    } finally {
      this.#inFlight--;
      this.#inFlightBytes -= length;
      this.#leavePlace();
      void this.#advance();
    }
  }
}
