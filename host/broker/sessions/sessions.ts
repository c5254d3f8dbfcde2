import { Problem } from "../../../plugins/sdk/problem.ts";
import {
  BROWSER_IDLE_SECONDS,
  PROOF_SECONDS,
  SESSION_LIFETIME_HOURS,
  TOKEN_IDLE_SECONDS,
} from "../../shared/basics/limits.ts";
import type { Rights } from "../../shared/messages/rights.ts";
import type { Client } from "../../shared/messages/sign_in_calls.ts";
import {
  type Identities,
  type Identity,
  isStill,
} from "../identities/identities.ts";
import { newSecret } from "../os/secret.ts";
import { type Actor, type Entrant, isPerson } from "./entrant.ts";

export type { Actor } from "./entrant.ts";

const HOUR_MS = 3600_000;

interface Session extends Client {
  readonly id: string;
  readonly since: number;
  who: Entrant;
  lastUsed: number;
  provedAt?: number;
  /** The mark of the password that the session is good for. */
  passwordMark?: string;
  /** The passwords that it has set itself, each known once its step is over. */
  ownMarks?: Promise<string | undefined>[];
  /** Its rights when last asked for, as JSON. */
  lastRights?: string;
}

/** What a token stands for. */
interface Holder {
  readonly session: Session;
  /** Set for a token that `extend` made, which does not end with time. */
  readonly extension?: { readonly wasFresh: boolean };
}

/** A session as the Sessions page shows it. */
export interface ListedSession extends Client, Pick<Entrant, "via" | "factor"> {
  readonly id: string;
  readonly user: string;
  readonly since: string;
  /** When it ends at the latest. */
  readonly ends: string;
}

interface Dependencies {
  readonly identities: Identities;
  readonly grantsOf: (identity: Identity) => Promise<Rights["grants"]>;
  readonly lifetimeHours?: number;
  /** Called when a session is found to have ended, or to have other rights than before. */
  readonly onChange?: () => void;
  /** Called when a session has begun or ended. */
  readonly onListChange?: () => void;
  /** Is told who a session's account is, each time that the session is used. */
  readonly onSeen?: (identity: Identity) => void;
  readonly now?: () => number;
}

const sessionEnded = (): Problem =>
  new Problem("unauthorized", "The session has ended; sign in again");

/** Sessions live in memory alone, so none outlives the broker. */
export class Sessions implements Disposable {
  readonly #byToken = new Map<string, Holder>();
  readonly #deps: Dependencies;
  readonly #now: () => number;
  readonly #lifetimeMs: number;
  #sweep?: ReturnType<typeof setTimeout>;

  constructor(dependencies: Dependencies) {
    const { now = Date.now, lifetimeHours = SESSION_LIFETIME_HOURS } =
      dependencies;
    this.#deps = dependencies;
    this.#now = now;
    this.#lifetimeMs = lifetimeHours * HOUR_MS;
  }

  open(who: Entrant, { address, browser }: Client): string {
    const [token, now] = [newSecret(), this.#now()];
    const session = {
      ...{ who, address, browser, id: newSecret(8), since: now, lastUsed: now },
      provedAt: isPerson(who) ? now : undefined,
      passwordMark: who.identity?.passwordMark,
    };
    this.#byToken.set(token, { session });
    this.#endLapsed();
    this.#deps.onListChange?.();
    return token;
  }

  /** Gives a second token for a session, which holds until it is closed or the account is barred. */
  extend(token: string): string {
    const { session } = this.#byToken.get(token) ?? {};
    if (!session) throw sessionEnded();
    const extension = { wasFresh: this.#isRecent(session.provedAt) };
    const second = newSecret();
    this.#byToken.set(second, { session, extension });
    return second;
  }

  close(token: string): void {
    const holder = this.#byToken.get(token);
    this.#byToken.delete(token);
    if (!holder || holder.extension) return;
    this.#deps.onChange?.();
    this.#deps.onListChange?.();
  }

  /**
   * Runs the step that sets the owner's password. If it succeeds, the session outlives that password. It throws
   * if someone else has reset the password first.
   */
  async settingPassword<Result extends { failure?: unknown }>(
    token: string,
    step: () => Promise<Result>,
  ): Promise<Result> {
    const { session } = await this.#current(token);
    const done = step();
    const mark = done.then(async ({ failure }) =>
      failure
        ? session.passwordMark
        : (await this.#deps.identities.get(session.who.name))?.passwordMark
    ).catch(() => session.passwordMark);
    (session.ownMarks ??= []).push(mark);
    await mark;
    return done;
  }

  /** Ends the sessions that `isMeant` picks. Their runs go on. */
  end(isMeant: (session: ListedSession) => boolean): void {
    for (const [token, { session, extension }] of this.#byToken) {
      if (!extension && isMeant(this.#listed(session))) this.close(token);
    }
  }

  /** Whether the account is still the one that a session would be opened for. */
  async isGood(who: Entrant): Promise<boolean> {
    return !!await this.#rightsOf({
      who,
      passwordMark: who.identity?.passwordMark,
    });
  }

  isOpen(token: string): boolean {
    return this.#byToken.has(token);
  }

  list(): ListedSession[] {
    return [...this.#byToken.values()]
      .filter((holder) => !holder.extension && !this.#hasLapsed(holder))
      .map(({ session }) => this.#listed(session));
  }

  /** Throws `unauthorized` unless the session, and the account behind it, are still good. */
  async actor(token: string, { renew } = { renew: true }): Promise<Actor> {
    const { session, extension, rights } = await this.#current(token);
    const { who, browser, provedAt } = session;
    if (who.mustEnrol) {
      throw new Problem("unauthorized", "Set up a second factor first");
    }
    if (renew) {
      session.lastUsed = this.#now();
      who.onUse?.();
    }
    // A run may wait for its turn, so it counts on the proof that it began with.
    const isFresh = extension?.wasFresh ?? this.#isRecent(provedAt);
    // A script cannot be asked again, and only a second factor makes up for that.
    const isPlainScript = !browser && !who.hasFactor;
    return {
      sessionId: session.id,
      address: session.address,
      rights,
      showedPassword: isPerson(who),
      isProved: isFresh || isPlainScript,
      isFresh,
      readOnly: !!who.readOnly,
    };
  }

  /** A person's own session, even one that can only enrol. Throws for a program's. */
  async personal(
    token: string,
  ): Promise<Client & { id: string; who: Entrant; isProved: boolean }> {
    const { session, extension } = await this.#current(token);
    const { id, who, address, browser, provedAt } = session;
    if (extension || !isPerson(who)) {
      throw new Problem(
        "forbidden",
        "This needs a session that was opened with a password, a passkey or a link",
      );
    }
    return { id, who, address, browser, isProved: this.#isRecent(provedAt) };
  }

  /** Notes that the session's owner has just proved again who they are. */
  prove(token: string): void {
    const { session } = this.#byToken.get(token) ?? {};
    if (session) session.provedAt = this.#now();
  }

  /** Notes that an account has its first second factor. Sessions that a password alone opened end, but for this one. */
  enrolled(token: string): void {
    const { session: own } = this.#byToken.get(token) ?? {};
    if (!own) return;
    const { name } = own.who;
    this.end(({ id, user, via }) =>
      user === name && id !== own.id && via === "password"
    );
    for (const { session } of this.#byToken.values()) {
      if (session.who.name !== name) continue;
      session.who = { ...session.who, hasFactor: true, mustEnrol: false };
    }
  }

  /** Ends the sessions of barred accounts now, so that a later unlock does not revive them. */
  async review(): Promise<void> {
    await Promise.allSettled(
      [...this.#byToken.keys()].map((token) => this.#current(token)),
    );
  }

  [Symbol.dispose](): void {
    clearTimeout(this.#sweep);
  }

  async #current(token: string): Promise<Holder & { rights: Rights }> {
    const holder = this.#byToken.get(token);
    const rights = holder && !this.#hasLapsed(holder) &&
      await this.#rightsOf(holder.session);
    // The session may have been ended while its account was being looked up.
    if (!holder || !rights || !this.isOpen(token)) {
      this.close(token);
      throw sessionEnded();
    }
    const { session } = holder;
    const before = session.lastRights;
    session.lastRights = JSON.stringify(rights);
    if (before && before !== session.lastRights) this.#deps.onChange?.();
    return { ...holder, rights };
  }

  async #rightsOf(
    session: Pick<Session, "who" | "passwordMark" | "ownMarks">,
  ): Promise<Rights | undefined> {
    const { name, via, holds, identity: then } = session.who;
    if (!then) return { name, isAdministrator: true, grants: [] };
    const found = await this.#deps.identities.get(name);
    // An account that could not sign in may still have run sudo, as a service's account does.
    const now = found && then.barred ? { ...found, barred: false } : found;
    if (!isStill(then, now) || holds?.() === false) return undefined;
    // Look-ups can end out of order, so one may still show the password that this session replaced.
    const isOwnPassword = now.passwordMark === session.passwordMark ||
      (await Promise.all(session.ownMarks ?? [])).includes(now.passwordMark);
    if (!isOwnPassword) return undefined;
    this.#deps.onSeen?.(now);
    if (via === "localhost") {
      return { name, isAdministrator: false, grants: [] };
    }
    // Whoever a server without root runs as is its administrator, since it can do only what they can.
    // Anyone else must have been one at sign-in, or have made the link as root.
    const isAdministrator = then.isAdministrator || via === "link" ||
      now.uid === Deno.uid();
    return { name, isAdministrator, grants: await this.#deps.grantsOf(now) };
  }

  #isRecent(time = -Infinity): boolean {
    // The difference is absolute because the clock may have been set back.
    return Math.abs(this.#now() - time) <= PROOF_SECONDS * 1000;
  }

  #endOf({ session: { browser, lastUsed, since }, extension }: Holder): number {
    if (extension) return Infinity;
    const idleSeconds = browser ? BROWSER_IDLE_SECONDS : TOKEN_IDLE_SECONDS;
    return Math.min(lastUsed + idleSeconds * 1000, since + this.#lifetimeMs);
  }

  #hasLapsed(holder: Holder): boolean {
    return this.#now() > this.#endOf(holder);
  }

  /** Runs again when the next session is due, so that its open pages close without a request. */
  #endLapsed(): void {
    let next = Infinity;
    for (const [token, holder] of this.#byToken) {
      if (this.#hasLapsed(holder)) this.close(token);
      else next = Math.min(next, this.#endOf(holder));
    }
    clearTimeout(this.#sweep);
    if (next === Infinity) return;
    this.#sweep = setTimeout(() => this.#endLapsed(), next - this.#now() + 1);
  }

  #listed({ id, who, address, browser, since }: Session): ListedSession {
    return {
      ...{
        id,
        user: who.name,
        address,
        browser,
        via: who.via,
        factor: who.factor,
      },
      since: new Date(since).toISOString(),
      ends: new Date(since + this.#lifetimeMs).toISOString(),
    };
  }
}
