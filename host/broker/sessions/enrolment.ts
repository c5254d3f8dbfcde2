import { Problem } from "../../../plugins/sdk/problem.ts";
import type {
  FactorReply,
  FactorRequest,
} from "../../shared/messages/factors.ts";
import type { Audit } from "../database/audit.ts";
import { type AuditEvent, noteEvent } from "../database/events.ts";
import {
  hashOfRecoveryCode,
  judgeCode,
  newAppSecret,
  newRecoveryCodes,
} from "../factors/codes.ts";
import type { Enrolled, Factors } from "../factors/factors.ts";
import { fault } from "../factors/faults.ts";
import type { CheckPasskey } from "../factors/passkey_checker.ts";
import { newSecret } from "../os/secret.ts";
import { requireProof } from "./proof.ts";
import type { Sessions } from "./sessions.ts";

/** How long someone has to scan a QR code, or to touch a passkey. */
const BEGUN_MS = 10 * 60_000;
const MAX_PASSKEYS = 20;

interface Dependencies {
  readonly sessions: Sessions;
  readonly factors: Factors;
  readonly audit: Audit;
  readonly checkPasskey: CheckPasskey;
}

type Person = Awaited<ReturnType<Sessions["personal"]>> & {
  readonly token: string;
};
type Extras = Pick<FactorReply, "secret" | "codes">;

/** Lets people add and remove their own second factors. */
export class Enrolment {
  readonly #deps: Dependencies;
  /** By session and kind, the secret of an enrolment that is not yet confirmed. It is stored nowhere else. */
  readonly #begun = new Map<string, { secret: string; until: number }>();

  constructor(dependencies: Dependencies) {
    this.#deps = dependencies;
  }

  async answer(
    { token, origin, request }: {
      token: string;
      origin: string;
      request: FactorRequest;
    },
  ): Promise<FactorReply> {
    const { sessions, factors } = this.#deps;
    const person = { ...await sessions.personal(token), token };
    const extras = await this.#act(person, request, origin);
    const { app, passkeys = [], codes = [] } =
      await factors.records.get(person.who.name) ?? {};
    return {
      ...extras,
      user: person.who.name,
      isRequired: this.#isRequired(person),
      app: app && { added: app.added, used: app.used },
      passkeys: passkeys.map(({ id, name, host, added, used }) => ({
        id,
        name,
        host,
        added,
        used,
      })),
      codesLeft: codes.length,
      serverTime: Date.now(),
    };
  }

  async #act(
    person: Person,
    request: FactorRequest,
    origin: string,
  ): Promise<Extras> {
    // These two finish what was begun with proof.
    if (request.action === "addApp") {
      return await this.#addApp(person, request.code);
    }
    if (request.action === "addPasskey") {
      return await this.#addPasskey(person, { ...request, origin });
    }
    if (request.action !== "list") requireProof(person);
    switch (request.action) {
      case "list":
        return {};
      case "beginApp":
        return this.#begin(`app ${person.id}`, newAppSecret());
      case "beginPasskey":
        return this.#begin(`passkey ${person.id}`, newSecret());
      case "removeApp":
        return await this.#change(person, [
          "factorRemoved",
          "an authenticator app",
        ], (entry) => {
          if (!entry.app) {
            throw new Problem("notFound", "You have no authenticator app");
          }
          return { ...entry, app: undefined };
        });
      case "removePasskey":
        return await this.#change(
          person,
          ["factorRemoved", "a passkey"],
          (entry) => {
            const passkeys = entry.passkeys.filter(({ id }) =>
              id !== request.id
            );
            if (passkeys.length === entry.passkeys.length) {
              throw new Problem(
                "notFound",
                "You have no such passkey",
              );
            }
            return { ...entry, passkeys };
          },
        );
      case "renewCodes":
        return await this.#change(person, [
          "recoveryCodesMade",
          "the earlier ones no longer work",
        ], (entry) => {
          if (isEmpty(entry)) {
            throw new Problem(
              "conflict",
              "Recovery codes come with an authenticator app or a passkey",
            );
          }
          return entry;
        });
    }
  }

  #begin(key: string, secret: string): Extras {
    for (const [other, { until }] of this.#begun) {
      if (until < Date.now()) this.#begun.delete(other);
    }
    this.#begun.set(key, { secret, until: Date.now() + BEGUN_MS });
    return { secret };
  }

  #secretBegun(key: string): string {
    const { secret, until = 0 } = this.#begun.get(key) ?? {};
    if (secret && until >= Date.now()) return secret;
    throw new Problem("conflict", "That took too long; begin again", {
      phrase: ["beginAgain"],
    });
  }

  async #addApp(person: Person, code: string): Promise<Extras> {
    const key = `app ${person.id}`;
    const secret = this.#secretBegun(key);
    const verdict = judgeCode(code, { secret, now: Date.now() });
    if ("fault" in verdict) {
      const { message, details } = fault(verdict.fault).problem;
      throw new Problem("invalid", message, { ...details, field: "code" });
    }
    this.#begun.delete(key);
    const app = {
      secret,
      lastStep: verdict.step,
      added: new Date().toISOString(),
    };
    return await this.#change(
      person,
      ["factorAdded", "an authenticator app"],
      (entry) => ({ ...entry, app }),
    );
  }

  async #addPasskey(
    person: Person,
    { response, name, origin }: {
      response: string;
      name: string;
      origin: string;
    },
  ): Promise<Extras> {
    const { checkPasskey, factors } = this.#deps;
    const key = `passkey ${person.id}`;
    const challenge = this.#secretBegun(key);
    this.#begun.delete(key);
    const made = await checkPasskey({
      challenge,
      response,
      origin,
      needsVerification: false,
    });
    if ("fault" in made) {
      throw new Problem(
        "invalid",
        `The passkey cannot be added: ${made.fault}`,
      );
    }
    const passkey = {
      ...made,
      name,
      host: new URL(origin).hostname,
      added: new Date().toISOString(),
    };
    return await this.#change(
      person,
      ["factorAdded", `the passkey ${name}`],
      (entry) => {
        // Someone who claimed another's passkey id could otherwise get in the way of their sign-in.
        if (factors.holderOf(made.id) !== undefined) {
          throw new Problem(
            "conflict",
            "This passkey is already registered",
          );
        }
        if (entry.passkeys.length >= MAX_PASSKEYS) {
          throw new Problem(
            "tooLarge",
            `You may have at most ${MAX_PASSKEYS} passkeys; remove one first`,
          );
        }
        return { ...entry, passkeys: [...entry.passkeys, passkey] };
      },
    );
  }

  /** Recovery codes come with the first factor, and go with the last. */
  async #change(
    person: Person,
    [kind, detail]: [AuditEvent["kind"], string],
    change: (entry: Enrolled) => Enrolled,
  ): Promise<Extras> {
    const { factors, sessions, audit } = this.#deps;
    const { who: { name: user }, address, token } = person;
    let codes: string[] | undefined;
    let isFirst = false;
    await factors.records.update(user, (before) => {
      // Another session may have enrolled meanwhile, which ends those that had only the password.
      if (!sessions.isOpen(token)) {
        throw new Problem(
          "unauthorized",
          "The session has ended; sign in again",
        );
      }
      const after = change(before ?? { passkeys: [], codes: [] });
      if (isEmpty(after)) {
        if (!this.#isRequired(person)) return undefined;
        throw new Problem(
          "conflict",
          "You must have a second factor, so add another before you remove this one",
          { phrase: ["lastFactor"] },
        );
      }
      isFirst = !before;
      if (isFirst || kind === "recoveryCodesMade") codes = newRecoveryCodes();
      return { ...after, codes: codes?.map(hashOfRecoveryCode) ?? after.codes };
    });
    if (isFirst) sessions.enrolled(token);
    noteEvent(audit, { kind, user, address, detail });
    return { codes };
  }

  #isRequired({ who: { identity } }: Person): boolean {
    return this.#deps.factors.areRequiredOf(
      identity ?? { isAdministrator: true },
    );
  }
}

function isEmpty({ app, passkeys }: Enrolled): boolean {
  return !app && passkeys.length === 0;
}
