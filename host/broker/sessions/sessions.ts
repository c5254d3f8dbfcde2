import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Client } from "../../shared/messages/broker_calls.ts";
import {
  BROWSER_IDLE_SECONDS,
  TOKEN_IDLE_SECONDS,
} from "../../shared/basics/limits.ts";
import type { Rights } from "../../shared/messages/rights.ts";
import {
  type Identities,
  type Identity,
  isStill,
} from "../identities/identities.ts";
import { newSecret } from "../os/secret.ts";

/** A signed-in person, as of this moment. */
export interface Actor {
  readonly sessionId: string;
  readonly address: string;
  readonly rights: Rights;
  /** A one-time link counts, since it proves more than a password does. */
  readonly showedPassword: boolean;
}

export interface Entrant {
  readonly name: string;
  /** As at sign-in. Whoever started the server has none: their rights do not depend on it. */
  readonly identity?: Identity;
  readonly via: "password" | "link" | "key" | "localhost";
  /** Whether what the session was opened with still holds, as a key does until it is revoked. */
  readonly holds?: () => boolean;
}

interface Session extends Client, Entrant {
  readonly id: string;
  lastUsed: number;
  /** Its rights when last asked for, as JSON. */
  lastRights?: string;
}

interface Dependencies {
  readonly identities: Identities;
  readonly grantsOf: (identity: Identity) => Promise<Rights["grants"]>;
  /** Called when a session is found to have ended, or to have other rights than before. */
  readonly onChange?: () => void;
  readonly now?: () => number;
}

/** Sessions live in memory alone, so none outlives the broker. */
export class Sessions {
  readonly #byToken = new Map<string, Session>();
  readonly #identities: Identities;
  readonly #grantsOf: Dependencies["grantsOf"];
  readonly #onChange?: () => void;
  readonly #now: () => number;

  constructor(
    { identities, grantsOf, onChange, now = Date.now }: Dependencies,
  ) {
    this.#identities = identities;
    this.#grantsOf = grantsOf;
    this.#onChange = onChange;
    this.#now = now;
  }

  open(who: Entrant, { address, browser }: Client): string {
    for (const [token, session] of this.#byToken) {
      if (this.#isIdle(session)) this.close(token);
    }
    const token = newSecret();
    this.#byToken.set(token, {
      ...who,
      address,
      browser,
      id: newSecret(8),
      lastUsed: this.#now(),
    });
    return token;
  }

  close(token: string): void {
    if (this.#byToken.delete(token)) this.#onChange?.();
  }

  /** Throws `unauthorized` unless the session, and the account behind it, are still good. */
  async actor(token: string, { renew } = { renew: true }): Promise<Actor> {
    const session = this.#byToken.get(token);
    const rights = session && !this.#isIdle(session) &&
      await this.#rightsOf(session);
    if (!session || !rights) {
      this.close(token);
      throw new Problem("unauthorized", "The session has ended; sign in again");
    }
    const before = session.lastRights;
    session.lastRights = JSON.stringify(rights);
    if (before && before !== session.lastRights) this.#onChange?.();
    if (renew) session.lastUsed = this.#now();
    const showedPassword = session.via === "password" || session.via === "link";
    return {
      sessionId: session.id,
      address: session.address,
      rights,
      showedPassword,
    };
  }

  /** Ends the sessions of barred accounts now, so that a later unlock does not revive them. */
  async review(): Promise<void> {
    const tokens = [...this.#byToken.keys()];
    await Promise.allSettled(
      tokens.map((token) => this.actor(token, { renew: false })),
    );
  }

  async #rightsOf(
    { name, via, holds, identity: then }: Session,
  ): Promise<Rights | undefined> {
    if (!then) return { name, isAdministrator: true, grants: [] };
    const now = await this.#identities.get(name);
    if (!isStill(then, now) || holds?.() === false) return undefined;
    if (via === "localhost") {
      return { name, isAdministrator: false, grants: [] };
    }
    // Without root, an administrator could do no more than the user who started the server.
    const isAdministrator = now.isAdministrator || now.uid === Deno.uid();
    return { name, isAdministrator, grants: await this.#grantsOf(now) };
  }

  #isIdle({ browser, lastUsed }: Session): boolean {
    return this.#now() - lastUsed >
      (browser ? BROWSER_IDLE_SECONDS : TOKEN_IDLE_SECONDS) * 1000;
  }
}
