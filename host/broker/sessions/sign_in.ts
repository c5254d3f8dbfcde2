import { timingSafeEqual } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Audit } from "../database/audit.ts";
import {
  type Identities,
  type Identity,
  isStill,
} from "../identities/identities.ts";
import type { Keys } from "./keys.ts";
import { log } from "../os/log.ts";
import { accountByUid } from "../identities/name_service.ts";
import { OneTimeSecrets } from "./one_time.ts";
import { askPam, type PamAnswer, type PamRequest } from "./pam.ts";
import { newSecret } from "../os/secret.ts";
import type { Entrant } from "./entrant.ts";
import type { Sessions } from "./sessions.ts";
import { ownerOfPeer } from "./socket_owner.ts";
import { Throttle } from "./throttle.ts";
import type {
  Client,
  Credentials,
  LocalSocket,
} from "../../shared/messages/sign_in_calls.ts";

/** Every failure takes this long, so that time does not tell a wrong name from a wrong password. */
const FAILURE_MS = 1500;
const LINK_MS = 3600_000;
const CHALLENGE_MS = 30_000;
/** 200 characters: SysAdm's Qt client makes room for an answer twice as long as the challenge. */
const CHALLENGE_BYTES = 100;

interface Dependencies {
  readonly sessions: Sessions;
  readonly identities: Identities;
  readonly keys: Keys;
  readonly audit: Audit;
  readonly pamHelper: string;
  /** The name of whoever started the server. */
  readonly starter: string;
}

/** The ways into a session. */
export class SignIn {
  /** Proves that a client can read the state folder, and so is whoever started the server. */
  readonly localKey: string = newSecret();
  readonly #deps: Dependencies;
  readonly #throttle = new Throttle();
  readonly #links = new OneTimeSecrets(LINK_MS);
  readonly #challenges = new OneTimeSecrets(CHALLENGE_MS);

  constructor(dependencies: Dependencies) {
    this.#deps = dependencies;
  }

  async withPassword(
    request: Credentials & Client & { socket?: LocalSocket },
  ): Promise<string> {
    const { username, password, newPassword, address, socket } = request;
    const entrant = await this.#attempt(
      request,
      async (): Promise<Entrant | undefined> => {
        if (password === "" && socket) {
          return this.#fromLocalhost(username, {
            socket,
            address,
          });
        }
        const identity = await this.#admit({
          username,
          password,
          newPassword,
          address,
        });
        return identity && { name: identity.name, identity, via: "password" };
      },
    );
    if (entrant) return this.#deps.sessions.open(entrant, request);
    throw new Problem("unauthorized", "The user name or password is wrong", {
      phrase: ["wrongPassword"],
    });
  }

  /** Throws unless this is the person's present password. */
  async confirm(
    token: string,
    password: string,
  ): Promise<void> {
    const { rights: { name: username }, address } = await this.#deps.sessions
      .actor(token);
    if (
      await this.#attempt(
        { address, username },
        () => this.#admit({ username, password, address }),
      )
    ) return;
    throw new Problem("forbidden", "The present password is wrong", {
      phrase: ["wrongPresentPassword"],
    });
  }

  makeChallenge(): string {
    return this.#challenges.add(newSecret(CHALLENGE_BYTES));
  }

  async withKey(
    request: Client & { challenge: string; answer: string },
  ): Promise<string> {
    const { challenge, answer, address } = request;
    const { keys, sessions } = this.#deps;
    const fresh = this.#challenges.take(challenge);
    const entrant = await this.#attempt(
      { address, username: "" },
      async (): Promise<Entrant | undefined> => {
        const key = fresh ? keys.signerOf(challenge, answer) : undefined;
        const identity = key &&
          await this.#admit({ username: key.user, address });
        if (!key || !isStill(key, identity)) return undefined;
        return {
          name: key.user,
          identity,
          via: "key",
          holds: () => keys.get(key.fingerprint)?.user === key.user,
        };
      },
    );
    if (entrant) return sessions.open(entrant, request);
    throw new Problem(
      "unauthorized",
      "The key is not registered, or the test string is used or too old",
    );
  }

  makeLink(localKey: string): string {
    const given = new TextEncoder().encode(localKey);
    const wanted = new TextEncoder().encode(this.localKey);
    if (given.length === wanted.length && timingSafeEqual(given, wanted)) {
      return this.#links.add(newSecret());
    }
    throw new Problem(
      "unauthorized",
      "The key in the state folder is not this server's",
    );
  }

  withLink({ secret, ...client }: Client & { secret: string }): string {
    if (!this.#links.take(secret)) {
      throw new Problem("unauthorized", "The link is used or too old");
    }
    return this.#deps.sessions.open(
      { name: this.#deps.starter, via: "link" },
      client,
    );
  }

  async #attempt<Result>(
    who: { address: string; username: string },
    attempt: () => Promise<Result | undefined>,
  ): Promise<Result | undefined> {
    const notBefore = Date.now() + FAILURE_MS;
    const result = await this.#throttle.attempt(who, attempt);
    if (result !== undefined) return result;
    // The name stays out of the log: people type their password there by mistake.
    log(`failed sign-in from ${who.address}`);
    await sleep(Math.max(0, notBefore - Date.now()));
    return undefined;
  }

  /**
   * A program on this machine needs no password if the kernel says that it runs as the user it
   * names. Root always needs one.
   */
  async #fromLocalhost(
    username: string,
    { socket, address }: { socket: LocalSocket; address: string },
  ): Promise<Entrant | undefined> {
    const uid = await ownerOfPeer(socket);
    if (uid === undefined || uid === 0) return undefined;
    if ((await accountByUid(uid))?.name !== username) return undefined;
    const identity = await this.#admit({ username, address });
    return identity && { name: username, identity, via: "localhost" };
  }

  /**
   * Gives the account if PAM lets it in. An expired password throws, and does not count as a
   * failed attempt.
   */
  async #admit(
    request: Omit<PamRequest, "service">,
  ): Promise<Identity | undefined> {
    const { identities, pamHelper } = this.#deps;
    const asked = askPam(pamHelper, { ...request, newPassword: undefined });
    // The account is looked up while PAM works, to save time. PAM nearly always keeps the name
    // that was typed.
    identities.get(request.username).catch(() => {});
    const first = await asked;
    const identity = first.verdict === "denied"
      ? undefined
      : await identities.get(first.username);
    if (!identity || identity.barred) return undefined;
    const { verdict, complaints: [complaint] } =
      first.verdict === "expired" && request.newPassword !== undefined
        ? await this.#renew(identity.name, request)
        : first;
    if (verdict === "denied") return undefined;
    if (verdict === "expired") {
      const field = "newPassword";
      if (complaint) throw new Problem("unauthorized", complaint, { field });
      const sentence = "The password has expired; choose a new one";
      throw new Problem("unauthorized", sentence, {
        field,
        phrase: ["passwordExpired"],
      });
    }
    return identity;
  }

  /** Has PAM change an expired password, which like any change is in the log before it happens. */
  async #renew(
    user: string,
    request: Omit<PamRequest, "service">,
  ): Promise<PamAnswer> {
    const { audit, pamHelper } = this.#deps;
    const { id } = audit.add({
      ...{ user, address: request.address, plugin: "", task: "" },
      title: "Change Expired Password",
      outcome: "running",
    });
    let answer: PamAnswer | undefined;
    try {
      return answer = await askPam(pamHelper, request);
    } finally {
      audit.report(id, {
        outcome: answer?.verdict === "changed" ? "succeeded" : "failed",
        finished: new Date().toISOString(),
      });
    }
  }
}
