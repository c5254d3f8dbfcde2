import { setTimeout as sleep } from "node:timers/promises";
import type { Sessions } from "../sessions/sessions.ts";

/** How long a ticket outlasts its run if the front never hands it back, as when the front has died. */
const LINGER_MS = 10 * 60_000;
/** How long a broker that is stopping waits for tickets. */
const CLOSING_MS = 15_000;

/**
 * A ticket is a token that acts for a run's owner until that run is settled. The owner's own session
 * may end long before, as that of a REST request with Basic authorization does.
 */
export class Tickets {
  readonly #sessions: Sessions;
  readonly #held = new Map<
    string,
    {
      id: string;
      released: PromiseWithResolvers<void>;
      secret?: string;
      endedAt?: number;
    }
  >();

  constructor(sessions: Sessions) {
    this.#sessions = sessions;
  }

  add(
    ticket: string,
    { id, ended }: { id: string; ended?: Promise<void> },
  ): void {
    const released = Promise.withResolvers<void>();
    const held = { id, released };
    this.#held.set(ticket, held);
    void ended?.then(() => {
      Object.assign(held, { endedAt: performance.now() });
      const timer = setTimeout(() => this.release(ticket), LINGER_MS);
      Deno.unrefTimer(+timer);
      return released.promise.then(() => clearTimeout(timer));
    });
  }

  /** The run that a token is the ticket of, if it is one. */
  runOf(token: string): string | undefined {
    return this.#held.get(token)?.id;
  }

  /** Keeps a secret that a run has made with its ticket, and so for no longer than that. */
  attach(ticket: string, secret: string | undefined): void {
    const held = this.#held.get(ticket);
    if (held) held.secret = secret;
  }

  secretOf(ticket: string): string | undefined {
    return this.#held.get(ticket)?.secret;
  }

  release(ticket: string): void {
    this.#held.get(ticket)?.released.resolve();
    this.#held.delete(ticket);
    this.#sessions.close(ticket);
  }

  /** Waits a limited time for the tickets of these runs, and of any that ended a moment ago. */
  async released(ids: readonly string[]): Promise<void> {
    const awaited = [...this.#held.values()].filter((
      { id, endedAt = -Infinity },
    ) => ids.includes(id) || performance.now() - endedAt < CLOSING_MS);
    await Promise.race([
      Promise.all(awaited.map(({ released }) => released.promise)),
      sleep(CLOSING_MS, undefined, { ref: false }),
    ]);
  }
}
