import { Problem } from "../../../plugins/sdk/problem.ts";
import { Live, type LiveOptions } from "../catalog/live.ts";
import type { BrokerPeer } from "../catalog/sandbox_link.ts";
import type { Viewer } from "../catalog/scope.ts";
import type {
  Client,
  LocalSocket,
} from "../../shared/messages/sign_in_calls.ts";

const MAX_SUBSCRIPTIONS = 64;

interface ConnectionOptions extends Client {
  readonly broker: BrokerPeer;
  readonly locale: string;
  readonly token?: string;
  /** When its TCP connection was accepted. Several REST requests may share one. */
  readonly since: number;
  readonly socket?: LocalSocket;
  /** Sends an event, and resolves once it has left. REST has none. */
  readonly push?: (name: string, args: unknown) => Promise<void>;
}

/** One WebSocket, or one REST request: who is signed in on it, and what it follows. */
export class Connection implements Disposable {
  readonly client: Client;
  readonly locale: string;
  readonly socket?: LocalSocket;
  readonly since: number;
  /** The test string that this connection was last given. */
  challenge?: string;
  readonly #options: ConnectionOptions;
  readonly #subscriptions = new Map<
    string,
    Disposable & { refresh?(): void }
  >();
  #token?: string;
  #viewer?: Viewer;
  #closed = false;

  constructor(options: ConnectionOptions) {
    this.client = { address: options.address, browser: options.browser };
    this.locale = options.locale;
    this.socket = options.socket;
    this.since = options.since;
    this.#options = options;
    this.#token = options.token;
  }

  get token(): string | undefined {
    return this.#token;
  }

  /** Changes who is signed in. What the previous person followed ends. */
  setToken(token: string | undefined): void {
    if (token === this.#token) return;
    this.#token = token;
    this.#viewer = undefined;
    for (const id of this.#subscriptions.keys()) this.unsubscribe(id);
  }

  /** Asks the broker, so the answer is never older than the request. Throws `unauthorized`. */
  async viewer({ renew } = { renew: true }): Promise<Viewer> {
    const token = this.#token;
    if (!token) throw new Problem("unauthorized", "Sign in first");
    const session = await this.#options.broker.call("session", {
      token,
      renew,
    });
    const viewer = { ...session, token, locale: this.locale };
    if (token !== this.#token) return viewer;
    const changed =
      JSON.stringify(viewer.rights) !== JSON.stringify(this.#viewer?.rights);
    this.#viewer = viewer;
    if (changed) {
      for (const live of this.#subscriptions.values()) live.refresh?.();
    }
    return viewer;
  }

  /** Applies a change of rights to what is being followed. Tells whether the session has ended. */
  async review(): Promise<boolean> {
    const token = this.#token;
    if (!token) return false;
    try {
      await this.viewer({ renew: false });
      return false;
    } catch (error) {
      if (
        token !== this.#token || Problem.from(error).code !== "unauthorized"
      ) return false;
      this.setToken(undefined);
      return true;
    }
  }

  push(name: string, args: unknown): Promise<void> {
    return this.#options.push?.(name, args) ?? Promise.resolve();
  }

  /** Follows something under the client's own name for it, in place of what had that name. */
  subscribe<Result>(
    id: string,
    options: Omit<LiveOptions<Viewer, Result>, "viewer">,
  ): void {
    this.hold(id, (viewer) => new Live({ ...options, viewer }));
  }

  /** Keeps something that sends events until it is replaced, or the person or connection goes. */
  hold(
    id: string,
    start: (viewer: () => Viewer) => Disposable & { refresh?(): void },
  ): void {
    const first = this.#viewer;
    if (!this.#options.push) {
      throw new Problem("invalid", "Watching needs a WebSocket");
    }
    if (!first || this.#closed) {
      throw new Problem("unauthorized", "Sign in first");
    }
    this.unsubscribe(id);
    if (this.#subscriptions.size >= MAX_SUBSCRIPTIONS) {
      throw new Problem(
        "tooLarge",
        `A connection may watch at most ${MAX_SUBSCRIPTIONS} things`,
      );
    }
    this.#subscriptions.set(id, start(() => this.#viewer ?? first));
  }

  unsubscribe(id: string): void {
    this.#subscriptions.get(id)?.[Symbol.dispose]();
    this.#subscriptions.delete(id);
  }

  [Symbol.dispose](): void {
    this.#closed = true;
    this.setToken(undefined);
  }
}
