import { Problem } from "../../../plugins/sdk/problem.ts";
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
import type { Client } from "../../shared/messages/sign_in_calls.ts";

/** A signed-in person, as of this moment. */
export interface Actor {
  readonly sessionId: string;
  readonly address: string;
  readonly rights: Rights;
  /** Whether the session was opened with a password, or with a one-time link, which proves more. */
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
  /** Set for the copy that `extend` makes, which does not end from lack of use. */
  readonly isExtension?: true;
  /** Its rights when last asked for, as JSON. */
  lastRights?: string;
}

interface Dependencies {
  readonly identities: Identities;
  readonly grantsOf: (identity: Identity) => Promise<Rights["grants"]>;
  /** Called when a session is found to have ended, or to have other rights than before. */
  readonly onChange?: () => void;
  /** Is told who a session's account is, each time that the session is used. */
  readonly onSeen?: (identity: Identity) => void;
  readonly now?: () => number;
}

const sessionEnded = (): Problem =>
  new Problem("unauthorized", "The session has ended; sign in again");

/** Sessions live in memory alone, so none outlives the broker. */
export class Sessions {
  readonly #byToken = new Map<string, Session>();
  readonly #identities: Identities;
  readonly #grantsOf: Dependencies["grantsOf"];
  readonly #onChange?: () => void;
  readonly #onSeen: Dependencies["onSeen"];
  readonly #now: () => number;

  constructor(
    { identities, grantsOf, onChange, onSeen, now = Date.now }: Dependencies,
  ) {
    this.#identities = identities;
    this.#grantsOf = grantsOf;
    this.#onChange = onChange;
    this.#onSeen = onSeen;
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

  /** Gives a second token for a session, which holds until it is closed or the account is barred. */
  extend(token: string): string {
    const session = this.#byToken.get(token);
    if (!session) throw sessionEnded();
    const extension = newSecret();
    this.#byToken.set(extension, { ...session, isExtension: true });
    return extension;
  }

  close(token: string): void {
    const session = this.#byToken.get(token);
    this.#byToken.delete(token);
    if (session && !session.isExtension) this.#onChange?.();
  }

  /** Throws `unauthorized` unless the session, and the account behind it, are still good. */
  async actor(token: string, { renew } = { renew: true }): Promise<Actor> {
    const session = this.#byToken.get(token);
    const rights = session && !this.#isIdle(session) &&
      await this.#rightsOf(session);
    if (!session || !rights) {
      this.close(token);
      throw sessionEnded();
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
    this.#onSeen?.(now);
    if (via === "localhost") {
      return { name, isAdministrator: false, grants: [] };
    }
    // Whoever a server without root runs as is its administrator, since it can do only what they can.
    const isAdministrator = now.isAdministrator || now.uid === Deno.uid();
    return { name, isAdministrator, grants: await this.#grantsOf(now) };
  }

  #isIdle({ browser, lastUsed, isExtension }: Session): boolean {
    return !isExtension && this.#now() - lastUsed >
        (browser ? BROWSER_IDLE_SECONDS : TOKEN_IDLE_SECONDS) * 1000;
  }
}
