import { timingSafeEqual } from "node:crypto";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { PROMPT_SECONDS } from "../../shared/basics/limits.ts";
import type { Assertion } from "../../shared/messages/factors.ts";
import type {
  Client,
  Credentials,
  LocalSocket,
  Say,
  Turn,
  Visitor,
} from "../../shared/messages/sign_in_calls.ts";
import { idIn } from "../factors/factors.ts";
import { fault } from "../factors/faults.ts";
import { type Identity, isStill } from "../identities/identities.ts";
import { accountByUid } from "../identities/name_service.ts";
import { newSecret } from "../os/secret.ts";
import { Conversations } from "./conversations.ts";
import { dialogue, problemOf } from "./dialogue.ts";
import type { Entrant } from "./entrant.ts";
import { Gate, type GateParts, type Outcome } from "./gate.ts";
import type { Key, Keys } from "./keys.ts";
import { answerAtOnce, UNANSWERED } from "./one_request.ts";
import { OneTimeSecrets } from "./one_time.ts";
import { proofNeeded } from "./proof.ts";
import { ownerOfPeer } from "./socket_owner.ts";
import type { Step } from "./pam_relay.ts";

const LINK_MS = 3600_000;
const CHALLENGE_MS = 30_000;
/** 200 characters: SysAdm's Qt client makes room for an answer twice as long as the challenge. */
const CHALLENGE_BYTES = 100;

interface Dependencies extends GateParts {
  readonly keys: Keys;
  /** The name of whoever started the server. */
  readonly starter: string;
}

/** The ways into a session. */
export class SignIn implements Disposable {
  /** Proves that a client can read the state folder, and so is whoever started the server. */
  readonly localKey: string = newSecret();
  readonly #deps: Dependencies;
  readonly #gate: Gate;
  readonly #conversations: Conversations;
  readonly #links = new OneTimeSecrets<Identity>(LINK_MS);
  readonly #challenges = new OneTimeSecrets(CHALLENGE_MS);
  readonly #passkeyChallenges = new OneTimeSecrets(PROMPT_SECONDS * 1000);

  constructor(dependencies: Dependencies) {
    this.#deps = dependencies;
    this.#gate = new Gate(dependencies);
    this.#conversations = new Conversations(this.#gate);
  }

  async converse(
    { say, ...asking }: Visitor & { say: Say },
  ): Promise<Turn & { token?: string }> {
    const { notes, prompt, id, entrant, visitor } = await this.#conversations
      .hear(say, asking);
    return {
      notes: [...notes],
      next: prompt && id ? { conversation: id, prompt } : undefined,
      token: entrant && await this.#welcome(entrant, visitor),
    };
  }

  async withPassword(
    request: Credentials & Client & { socket?: LocalSocket },
  ): Promise<string> {
    const { username, password, address, socket } = request;
    const step = await this.#gate.attempt(
      { address, username },
      async (): Promise<Step> =>
        password === "" && socket
          ? {
            ...await this.#fromLocalhost(username, { socket, address }),
            notes: [],
          }
          : answerAtOnce(dialogue(this.#gate, { username, address }), request),
    );
    if (!step.entrant) throw problemOf(step);
    return this.#gate.open(step.entrant, request);
  }

  /** Throws unless this is the present password of a session's owner. */
  async confirm(token: string, password: string): Promise<void> {
    const { rights: { name: username }, address, isFresh } = await this.#deps
      .sessions.actor(token);
    const { entrant, refusal } = await this.#gate.attempt(
      { address, username },
      () =>
        answerAtOnce(
          dialogue(this.#gate, { username, address, isCheck: true }),
          { username, password },
        ),
    );
    if (entrant) return;
    // Where PAM wants more than the password, only a whole sign-in can prove it.
    if (refusal?.problem?.details.field === UNANSWERED) {
      if (isFresh) return;
      throw proofNeeded();
    }
    const { message, details } = refusal?.problem ??
      new Problem("forbidden", "The present password is wrong", {
        phrase: ["wrongPresentPassword"],
      });
    throw new Problem("forbidden", message, { phrase: details.phrase });
  }

  makePasskeyChallenge(): string {
    return this.#passkeyChallenges.add(newSecret());
  }

  async withPasskey(
    { challenge, response, ...visitor }: Visitor & Assertion,
  ): Promise<string | undefined> {
    const { factors } = this.#deps;
    const { address, origin } = visitor;
    const isFresh = this.#passkeyChallenges.take(challenge);
    const user = isFresh ? factors.holderOf(idIn(response)) : undefined;
    const { entrant, refusal } = await this.#gate.attempt({
      address,
      username: user ?? "a passkey",
    }, async (): Promise<Outcome> => {
      if (!user || !await this.#deps.identities.get(user)) {
        return {
          refusal: fault(
            "wrongPasskey",
            isFresh ? "no account has it" : "its challenge is used or too old",
          ),
        };
      }
      const result = await factors.checkPasskey(user, {
        challenge,
        response,
        origin,
        alone: true,
      });
      if (result !== "passkey") return { refusal: { ...result, user } };
      return this.#gate.admit({ name: user, via: "passkey" }, { address });
    });
    if (entrant) return this.#welcome(entrant, visitor);
    throw refusal?.problem ??
      new Problem("unauthorized", "This account may not sign in", {
        phrase: ["barred"],
      });
  }

  makeChallenge(): string {
    return this.#challenges.add(newSecret(CHALLENGE_BYTES));
  }

  withKey(
    { challenge, answer, ...client }: Client & {
      challenge: string;
      answer: string;
    },
  ): Promise<string> {
    const isFresh = this.#challenges.take(challenge);
    return this.#withRegistered(client, {
      via: "key",
      find: () =>
        isFresh ? this.#deps.keys.signerOf(challenge, answer) : undefined,
      sentence:
        "The key is not registered, or the test string is used or too old",
    });
  }

  withToken(
    { secret, ...client }: Client & { secret: string },
  ): Promise<string> {
    return this.#withRegistered(client, {
      via: "token",
      find: () => this.#deps.keys.ofToken(secret),
      sentence: "The token is unknown, revoked or expired",
    });
  }

  /** A link for whoever started the server or, if they did so through sudo, for the account that ran sudo. */
  makeLink(localKey: string, person?: Identity): string {
    this.#requireLocalKey(localKey);
    return this.#links.add(newSecret(), person);
  }

  /** The same for an account's name. It is looked up only for someone who has the key. */
  async makeLinkFor(
    localKey: string,
    user: string | undefined,
  ): Promise<string> {
    const { identities, starter } = this.#deps;
    if (!user || user === starter || Deno.uid() !== 0) {
      return this.makeLink(localKey);
    }
    this.#requireLocalKey(localKey);
    const person = await identities.get(user);
    if (!person) {
      throw new Problem(
        "notFound",
        `There is no account ${user}, whom sudo names`,
      );
    }
    return this.makeLink(localKey, person);
  }

  async withLink(
    { secret, ...client }: Client & { secret: string },
  ): Promise<string> {
    const { sessions, factors, starter } = this.#deps;
    const link = this.#links.redeem(secret);
    const identity = link?.value;
    const entrant: Entrant = {
      name: identity?.name ?? starter,
      identity,
      via: "link",
    };
    if (link && await sessions.isGood(entrant)) {
      const hasFactor = identity && !!await factors.records.get(identity.name);
      return this.#gate.open({ ...entrant, hasFactor }, client);
    }
    const reason = link
      ? "the account has changed since the link was made"
      : "the link is used or too old";
    this.#gate.noteRefusal(
      { reason, user: identity?.name, isBlameless: true },
      client.address,
    );
    throw new Problem("unauthorized", "The link is used or too old");
  }

  [Symbol.dispose](): void {
    this.#conversations[Symbol.dispose]();
  }

  #requireLocalKey(localKey: string): void {
    const given = new TextEncoder().encode(localKey);
    const wanted = new TextEncoder().encode(this.localKey);
    if (given.length === wanted.length && timingSafeEqual(given, wanted)) {
      return;
    }
    throw new Problem(
      "unauthorized",
      "The key in the state folder is not this server's",
    );
  }

  /** Opens a session, or else notes the proof for the one that asked for it. */
  async #welcome(
    entrant: Entrant,
    { proving, ...client }: Visitor,
  ): Promise<string | undefined> {
    const { sessions } = this.#deps;
    if (proving === undefined) return this.#gate.open(entrant, client);
    const { who: { name } } = await sessions.personal(proving);
    if (name !== entrant.name) {
      throw new Problem(
        "forbidden",
        `This session is that of ${name}, not of ${entrant.name}`,
      );
    }
    sessions.prove(proving);
  }

  async #withRegistered(
    client: Client,
    { via, find, sentence }: {
      via: "key" | "token";
      find: () => Key | undefined;
      sentence: string;
    },
  ): Promise<string> {
    const { keys } = this.#deps;
    const { address } = client;
    // A good token counts under a name of its own, so that another script's stale one does not block it.
    // Finding a key costs more, and so is done under the throttle.
    const holder = via === "token" ? find()?.user : undefined;
    const username = holder ? `token of ${holder}` : `a ${via}`;
    const { entrant, refusal } = await this.#gate.attempt(
      { address, username },
      async (): Promise<Outcome> => {
        const key = find();
        if (!key) {
          return {
            refusal: { reason: `the ${via} is unknown, revoked or expired` },
          };
        }
        return await this.#gate.admit({
          ...{ name: key.user, via, readOnly: key.readOnly },
          holds: () => keys.holds(key),
          onUse: () => keys.noteUse(key, address),
        }, { address, isSame: (identity) => isStill(key, identity) });
      },
    );
    if (!entrant) {
      throw refusal?.problem ?? new Problem("unauthorized", sentence);
    }
    entrant.onUse?.();
    return this.#gate.open(entrant, client);
  }

  /**
   * A program on this machine needs no password if the kernel says that it runs as the user it
   * names. Root always needs one.
   */
  async #fromLocalhost(
    username: string,
    { socket, address }: { socket: LocalSocket; address: string },
  ): Promise<Outcome> {
    const uid = await ownerOfPeer(socket);
    if (!uid || (await accountByUid(uid))?.name !== username) {
      return {
        refusal: {
          reason:
            "the password is empty, and the connection is not that user's own",
        },
      };
    }
    return this.#gate.admit({ name: username, via: "localhost" }, { address });
  }
}
