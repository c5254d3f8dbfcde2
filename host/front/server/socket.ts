import type { Duplex } from "node:stream";
// @ts-types="@types/ws"
import type { WebSocket } from "ws";
import { Problem } from "../../../plugins/sdk/problem.ts";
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
import {
  BROWSER_IDLE_SECONDS,
  SOCKET_IDLE_SECONDS,
} from "../../shared/basics/limits.ts";
import type { Entrance, Visit } from "./entrance.ts";
import { Inbox, TRY_AGAIN_LATER } from "./inbox.ts";
import { Outbox } from "./outbox.ts";
import type { Seat } from "./seats.ts";

const FAREWELL_MS = 1000;

interface Opening {
  readonly visit: Visit;
  readonly entrance: Entrance;
  readonly stream: Duplex;
}

/** One WebSocket, of a browser or of any other client. */
export class Socket {
  readonly #socket: WebSocket;
  readonly #entrance: Entrance;
  readonly #connection: Connection;
  readonly #seat: Seat;
  readonly #inbox: Inbox;
  readonly #outbox: Outbox;
  /** These clients sign in again only on a new socket. */
  readonly #endsWithSession: boolean;
  /** A request sent right behind a sign-in must see its result. */
  #signIn: Promise<unknown> = Promise.resolve();
  /** Resolves once the seat names whoever is signed in. */
  #identified: Promise<void>;
  #idle?: ReturnType<typeof setTimeout>;

  constructor(
    socket: WebSocket,
    { visit, entrance, stream }: Opening,
  ) {
    const { address, locale, header } = visit;
    // A cookie counts only from one of our own pages.
    const token = header("origin") ? entrance.cookie.read(visit) : undefined;
    this.#socket = socket;
    this.#entrance = entrance;
    this.#endsWithSession = !!token || visit.isQtClient;
    this.#connection = new Connection({
      ...{ address, locale, token, socket: visit.socket },
      broker: entrance.front.catalog.broker,
      browser: !!token,
      since: visit.seat.since,
      push: (name, args) =>
        this.#outbox.send({ id: "", namespace: "events", name, args }),
    });
    this.#seat = visit.seat;
    this.#seat.evict = () =>
      this.#dismiss(TRY_AGAIN_LATER, "The server has too many connections");
    this.#identified = this.#identify();
    this.#outbox = new Outbox(socket);
    this.#inbox = new Inbox(socket, {
      stream,
      answer: (text) => this.#receive(text),
      isSignedIn: () => !!this.#seat.user,
      admitLarge: () => entrance.largeRequests.admit(this.#seat.user ?? ""),
      settled: () => this.#identified,
      dismiss: (code, reason) => this.#dismiss(code, reason),
    });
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
    if (ended) this.#seat.user = undefined;
    if (ended && this.#endsWithSession) {
      this.#socket.close(1000, "signed out");
    }
  }

  #resetIdle(): void {
    const seconds = this.#connection.client.browser
      ? BROWSER_IDLE_SECONDS
      : SOCKET_IDLE_SECONDS;
    clearTimeout(this.#idle);
    this.#idle = setTimeout(() => {
      if (this.#inbox.isBusy) this.#resetIdle();
      else this.#socket.close(1000, "silent for too long");
    }, seconds * 1000);
  }

  async #identify(): Promise<void> {
    const viewer = await this.#connection.viewer({ renew: false })
      .catch(() => undefined);
    this.#seat.user = viewer?.rights.name;
  }

  /** Says why, but reads no more, and so does not wait for the client's goodbye. */
  #dismiss(code: number, reason: string): void {
    this.#socket.close(code, reason);
    this.#socket.pause();
    setTimeout(() => this.#socket.terminate(), FAREWELL_MS);
  }

  async #receive(text: string): Promise<void> {
    const { front } = this.#entrance;
    const connection = this.#connection;
    this.#resetIdle();
    let address = Address.parse(undefined);
    try {
      const json = readJson(text);
      address = Address.parse(json);
      const request = readEnvelope(json);
      const answered = this.#signIn.then(() =>
        dispatch(request, { ...front, connection })
      );
      if (changesSignIn(request)) {
        this.#signIn = answered.catch(() => {});
        this.#identified = this.#signIn.then(() => this.#identify());
      }
      const reply = await answered;
      if (reply !== NO_REPLY) await this.#outbox.send(response(address, reply));
    } catch (error) {
      const language = {
        resources: front.catalog.resources,
        locale: connection.locale,
      };
      await this.#outbox.send(
        failure(address, translate(Problem.from(error), language)),
      );
    }
  }
}
