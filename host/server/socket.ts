// @ts-types="@types/ws"
import type { WebSocket } from "ws";
import { Problem } from "../../plugins/sdk/problem.ts";
import { NO_REPLY } from "../api/action.ts";
import { Connection } from "../api/connection.ts";
import { changesSignIn, dispatch } from "../api/dispatch.ts";
import {
  Address,
  failure,
  readEnvelope,
  readJson,
  response,
} from "../api/envelope.ts";
import { translate } from "../views/language.ts";
import { encodeJson } from "../wire/json.ts";
import { BROWSER_IDLE_SECONDS, SOCKET_IDLE_SECONDS } from "../wire/limits.ts";
import type { Entrance, Visit } from "./entrance.ts";

/** With this many requests unanswered, the socket is not read until one is. */
const MAX_IN_FLIGHT = 32;

/** One WebSocket, of a browser or of any other client. */
export class Socket {
  readonly #socket: WebSocket;
  readonly #entrance: Entrance;
  readonly #connection: Connection;
  /** A request sent right behind a sign-in must see its result. */
  #signIn: Promise<unknown> = Promise.resolve();
  #inFlight = 0;
  #idle?: ReturnType<typeof setTimeout>;

  constructor(
    socket: WebSocket,
    { visit, entrance }: { visit: Visit; entrance: Entrance },
  ) {
    const { address, locale, header } = visit;
    // A cookie counts only from one of our own pages.
    const token = header("origin") ? entrance.cookie.read(visit) : undefined;
    this.#socket = socket;
    this.#entrance = entrance;
    this.#connection = new Connection({
      ...{ address, locale, token, socket: visit.socket },
      broker: entrance.front.catalog.broker,
      browser: !!token,
      push: (name, args) =>
        this.#send({ id: "", namespace: "events", name, args }),
    });
    socket.on("message", (data) => void this.#receive(data.toString()));
    // `ws` closes the socket itself, with a code that names the fault.
    socket.on("error", () => {});
    socket.on("close", () => {
      clearTimeout(this.#idle);
      this.#connection[Symbol.dispose]();
    });
    this.#resetIdle();
  }

  async review(): Promise<void> {
    const ended = await this.#connection.review();
    if (ended && this.#connection.client.browser) {
      this.#socket.close(1000, "signed out");
    }
  }

  #resetIdle(): void {
    const seconds = this.#connection.client.browser
      ? BROWSER_IDLE_SECONDS
      : SOCKET_IDLE_SECONDS;
    clearTimeout(this.#idle);
    this.#idle = setTimeout(() => {
      if (this.#inFlight > 0) this.#resetIdle();
      else this.#socket.close(1000, "silent for too long");
    }, seconds * 1000);
  }

  #send(message: unknown): Promise<void> {
    return new Promise((resolve) =>
      this.#socket.send(encodeJson(message), () => resolve())
    );
  }

  async #receive(text: string): Promise<void> {
    const { front } = this.#entrance;
    const connection = this.#connection;
    this.#resetIdle();
    if (++this.#inFlight === MAX_IN_FLIGHT) this.#socket.pause();
    let address = Address.parse(undefined);
    try {
      const json = readJson(text);
      address = Address.parse(json);
      const request = readEnvelope(json);
      const answered = this.#signIn.then(() =>
        dispatch(request, { ...front, connection })
      );
      if (changesSignIn(request)) this.#signIn = answered.catch(() => {});
      const reply = await answered;
      if (reply !== NO_REPLY) await this.#send(response(address, reply));
    } catch (error) {
      const language = {
        resources: front.catalog.resources,
        locale: connection.locale,
      };
      await this.#send(
        failure(address, translate(Problem.from(error), language)),
      );
    }
    if (this.#inFlight-- === MAX_IN_FLIGHT) this.#socket.resume();
  }
}
