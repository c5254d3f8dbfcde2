import { setTimeout as sleep } from "node:timers/promises";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Client } from "../../shared/messages/sign_in_calls.ts";
import type { Audit } from "../database/audit.ts";
import { noteEvent } from "../database/events.ts";
import type { Factors } from "../factors/factors.ts";
import type { Identities, Identity } from "../identities/identities.ts";
import { log } from "../os/log.ts";
import { type Entrant, wayIn } from "./entrant.ts";
import type { LastSignIns } from "./last_sign_ins.ts";
import { nologin } from "./nologin.ts";
import { askPamAbout, type PamVerdict } from "./pam.ts";
import type { Sessions } from "./sessions.ts";
import { Throttle, type Who } from "./throttle.ts";

/** Every failure takes this long, so that time does not tell a wrong name from a wrong password. */
const FAILURE_MS = 1500;

export interface GateParts {
  readonly sessions: Sessions;
  readonly identities: Identities;
  readonly factors: Factors;
  readonly audit: Audit;
  readonly lastSignIns: LastSignIns;
  readonly pamHelper: string;
}

export interface Refusal {
  /** The true reason, which only the log gets. */
  readonly reason: string;
  /** Text from elsewhere that explains it. The audit log leaves it out, so that like refusals stay alike. */
  readonly more?: string;
  /** Set only for a real account, since people type their password as their name by mistake. */
  readonly user?: string;
  /** What the person is told. Without it they get the same sentence as for any wrong guess. */
  readonly problem?: Problem;
  /** Set where nothing was guessed wrongly, so that the throttle does not count it. */
  readonly isBlameless?: boolean;
}

/** How an attempt, or one round of a conversation, came out. */
export interface Outcome {
  readonly entrant?: Entrant;
  readonly refusal?: Refusal;
}

const isFailure = ({ refusal }: Outcome): boolean =>
  !!refusal && !refusal.isBlameless;

export const passwordExpired = (user: string): Refusal => ({
  user,
  reason: "the password has expired",
  isBlameless: true,
  problem: new Problem(
    "unauthorized",
    "The password has expired; choose a new one",
    {
      field: "newPassword",
      phrase: ["passwordExpired"],
    },
  ),
});

export const noFactor = (user: string): Refusal => ({
  user,
  reason: "the account must have a second factor, and has none",
  isBlameless: true,
  problem: new Problem(
    "unauthorized",
    "This account must have a second factor; sign in with a browser to set one up",
  ),
});

/** What every way in has in common: the bars, the throttle and the log. */
export class Gate {
  readonly parts: GateParts;
  readonly #throttle = new Throttle();

  constructor(parts: GateParts) {
    this.parts = parts;
  }

  /**
   * Runs one guess under the throttle, and logs its refusal. A result that `isUnproved` picks counts as a
   * failure until that person has come in.
   */
  async attempt<Result extends Outcome>(
    who: Who,
    attempt: () => Promise<Result>,
    { isUnproved }: { isUnproved?: (result: Result) => boolean } = {},
  ): Promise<Result> {
    const began = Date.now();
    let result!: Result;
    await this.#throttle.attempt(who, async () => {
      result = await attempt();
      return isFailure(result) || isUnproved?.(result) ? undefined : result;
    }, { isFinal: ({ entrant }) => !!entrant }).catch((error) => {
      // These get no line on standard error, where a flood of them would crowd out the rest.
      if (Problem.from(error).code === "throttled") {
        noteEvent(this.parts.audit, {
          kind: "signInRefused",
          user: "",
          address: who.address,
          detail: "there have been too many tries",
        });
      }
      throw error;
    });
    return this.#concluded(result, { address: who.address, began });
  }

  /** Goes on with a guess that has already been counted, so that it is neither blocked nor counted again. */
  async resume<Result extends Outcome>(
    who: Who,
    attempt: () => Promise<Result>,
  ): Promise<Result> {
    const began = Date.now();
    const result = await attempt();
    if (result.entrant) {
      await this.#throttle.attempt(who, () => Promise.resolve(result)).catch(
        () => {},
      );
    }
    return this.#concluded(result, { address: who.address, began });
  }

  /** Counts a failure that is no answer to anyone. */
  charge(who: Who): void {
    this.#throttle.attempt(who, () => Promise.resolve(undefined)).catch(
      () => {},
    );
  }

  async #concluded<Result extends Outcome>(
    result: Result,
    { address, began }: { address: string; began: number },
  ): Promise<Result> {
    if (result.refusal) this.noteRefusal(result.refusal, address);
    // The wait is bounded because the clock may have been set back.
    if (isFailure(result)) {
      await sleep(
        Math.min(FAILURE_MS, Math.max(0, began + FAILURE_MS - Date.now())),
      );
    }
    return result;
  }

  /** The fail2ban filter reads the lines that begin with "failed". */
  noteRefusal(
    { reason, more, user = "", isBlameless }: Refusal,
    address: string,
  ): void {
    log(
      `${isBlameless ? "refused" : "failed"} sign-in from ${address}${
        user && ` as ${user}`
      }: ${reason}${more ? ` (${more})` : ""}`,
    );
    noteEvent(this.parts.audit, {
      kind: "signInRefused",
      user,
      address,
      detail: reason,
    });
  }

  open(entrant: Entrant, client: Client): string {
    const { sessions, audit, lastSignIns } = this.parts;
    const { address } = client;
    noteEvent(audit, {
      kind: "signIn",
      user: entrant.name,
      address,
      detail: wayIn(entrant),
    });
    void lastSignIns.note(entrant, address);
    return sessions.open(entrant, client);
  }

  /** The account that PAM has judged, or else why it may not come in. */
  async judge(
    { outcome, username, stack, reason }: PamVerdict,
  ): Promise<Identity | Refusal> {
    const identity = await this.parts.identities.get(username);
    if (!identity) return { reason: "there is no such account" };
    const user = identity.name;
    if (identity.bar) return { user, reason: identity.bar };
    if (outcome === "denied") {
      return { user, reason: `PAM's ${stack} rules say: ${reason}` };
    }
    const bar = identity.isAdministrator ? undefined : nologin();
    if (!bar) return identity;
    return {
      user,
      reason: `${bar.file} exists`,
      isBlameless: true,
      problem: new Problem(
        "unauthorized",
        bar.message || "Only administrators can sign in just now",
      ),
    };
  }

  /** Applies every bar to someone who has proved themselves without PAM. */
  async admit(
    way: Omit<Entrant, "identity">,
    { address, isSame = () => true }: {
      address: string;
      isSame?: (identity: Identity) => boolean;
    },
  ): Promise<Outcome> {
    const { pamHelper, factors } = this.parts;
    const verdict = await askPamAbout(pamHelper, {
      username: way.name,
      address,
    });
    const identity = await this.judge(verdict);
    if ("reason" in identity) return { refusal: identity };
    const user = identity.name;
    if (user !== way.name || !isSame(identity)) {
      return {
        refusal: {
          user,
          reason: "the account is not as it was when the key was registered",
        },
      };
    }
    if (verdict.outcome === "expired") {
      return { refusal: passwordExpired(user) };
    }
    const hasFactor = !!await factors.records.get(user);
    if (!hasFactor && factors.areRequiredOf(identity)) {
      return { refusal: noFactor(user) };
    }
    return { entrant: { ...way, identity, hasFactor } };
  }
}
