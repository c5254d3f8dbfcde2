// Signing in with a password, as a series of prompts: PAM's, then our second factor, then the change of
// an expired password. The second factor comes first so that a password alone can change nothing.
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Note } from "../../shared/messages/sign_in_calls.ts";
import type { FactorKind } from "../factors/factors.ts";
import type { Identity } from "../identities/identities.ts";
import { newSecret } from "../os/secret.ts";
import { type Gate, noFactor, passwordExpired } from "./gate.ts";
import { PamTalk, survivesPam } from "./pam.ts";
import { takesNewPassword } from "./pam_prompts.ts";
import { type Dialogue, relay, type Said, type Step } from "./pam_relay.ts";

const MAX_CHANGE_TRIES = 3;

export interface Opening {
  readonly username: string;
  readonly address: string;
  readonly origin?: string;
  /** Answers the first prompt, if that asks for the password. */
  readonly password?: string;
  /** Set where a password is only being checked, in a session that is already open. */
  readonly isCheck?: boolean;
  /** Whether the client can show the page on which a second factor is set up. */
  readonly canEnrol?: boolean;
}

/** Asks until a factor is right. The throttle ends that. Gives nothing if the account has none. */
async function* secondFactor(
  { parts: { factors } }: Gate,
  { identity: { name: user, passwordMark }, origin, notes }: {
    identity: Identity;
    origin?: string;
    notes: Note[];
  },
): Dialogue<FactorKind | undefined> {
  let said: Pick<Step, "notes" | "refusal"> = { notes };
  for (let enrolled; (enrolled = await factors.records.get(user));) {
    const [challenge, hasApp] = [newSecret(), !!enrolled.app];
    const passkeys = enrolled.passkeys.map(({ id }) => id);
    const answer = yield {
      ...said,
      user,
      passwordMark,
      stage: "factor",
      prompt: {
        kind: "factor",
        text: hasApp
          ? "Code from your authenticator app, or a recovery code:"
          : "Recovery code:",
        factors: { hasApp, passkeys, challenge, serverTime: Date.now() },
      },
    };
    const result = answer.startsWith("{")
      ? await factors.checkPasskey(user, {
        challenge,
        response: answer,
        origin,
        alone: false,
      })
      : await factors.checkCode(user, answer);
    if (typeof result === "string") return result;
    const { message: text, details: { phrase } } = result.problem;
    said = {
      refusal: { ...result, user },
      notes: [{ text, phrase, isError: true }],
    };
  }
}

/** Has PAM change an expired password, which like any change is in the log before it happens. */
async function* renew(
  talk: PamTalk,
  { gate: { parts: { audit } }, user, address, notes }: {
    gate: Gate;
    user: string;
    address: string;
    notes: Note[];
  },
): Dialogue<Said> {
  let run: string | undefined;
  const beforeAnswer = (): void => {
    run ??= audit.add({
      ...{ user, address, plugin: "", task: "" },
      title: "Change Expired Password",
      outcome: "running",
    }).id;
  };
  let said: Said | undefined;
  try {
    for (let tries = 1;; tries++) {
      talk.answer("");
      said = yield* relay(talk, {
        stage: "change",
        user,
        notes: said?.notes ?? notes,
        beforeAnswer,
      });
      if (said.verdict.outcome !== "expired" || tries === MAX_CHANGE_TRIES) {
        return said;
      }
    }
  } finally {
    const outcome = said?.verdict.outcome === "admitted"
      ? "succeeded"
      : "failed";
    if (run) audit.report(run, { outcome, finished: new Date().toISOString() });
  }
}

export async function* dialogue(
  gate: Gate,
  { username, address, origin, password, isCheck, canEnrol }: Opening,
): Dialogue {
  const { identities, factors, sessions, pamHelper } = gate.parts;
  if (!username || !survivesPam(username)) {
    return { notes: [], refusal: { reason: "there is no such account" } };
  }
  using talk = new PamTalk(pamHelper, {
    username,
    address,
    authenticates: true,
  });
  // The account is looked up while PAM works. PAM nearly always keeps the name that was typed.
  const atStart = identities.get(username).catch(() => undefined);
  let { verdict, notes, askedMore } = yield* relay(talk, {
    stage: "password",
    password,
    // Kerberos may change an expired password before it gives a verdict, and so before the second factor.
    async beforeAnswer({ text }) {
      const account = /password/i.test(text) && takesNewPassword(text) &&
        await atStart;
      if (!account || !await factors.records.get(account.name)) return;
      throw new Problem(
        "unauthorized",
        "The password has expired, and must be changed elsewhere, as with kpasswd",
      );
    },
  });
  const judged = await gate.judge(verdict);
  if ("reason" in judged) {
    const problem = askedMore && notes.length === 0
      ? new Problem(
        "unauthorized",
        "The user name, the password or another answer is wrong",
        { phrase: ["wrongAnswer"] },
      )
      : undefined;
    return { notes, refusal: { problem, ...judged } };
  }
  const user = judged.name;
  if (isCheck) {
    if (verdict.outcome === "expired") {
      return { notes, refusal: passwordExpired(user) };
    }
    return {
      notes,
      entrant: { name: user, identity: judged, via: "password" },
    };
  }

  const factor = yield* secondFactor(gate, { identity: judged, origin, notes });
  if (factor) notes = [];
  const mustEnrol = !factor && factors.areRequiredOf(judged);
  if (mustEnrol && !canEnrol) return { notes: [], refusal: noFactor(user) };

  // A prompt may have waited for minutes, in which the account was locked or its password reset.
  let identity = await gate.judge(verdict);
  if ("reason" in identity) return { notes, refusal: identity };
  const first = await atStart;
  const changed = {
    notes,
    refusal: { user, reason: "the account changed during the sign-in" },
  };
  if (!isUnchanged(first?.name === user ? first : judged, identity)) {
    return changed;
  }
  if (verdict.outcome === "expired") {
    ({ verdict, notes } = yield* renew(talk, { gate, user, address, notes }));
    if (verdict.outcome === "expired") {
      return { notes, refusal: passwordExpired(user) };
    }
    identity = await gate.judge(verdict);
    if ("reason" in identity) return { notes, refusal: identity };
    // Nothing else tells of a new password that is kept in a directory.
    sessions.end((session) => session.user === user);
    const hasNewFactor = !factor && !!await factors.records.get(user);
    if (
      hasNewFactor ||
      !isUnchanged({ ...judged, passwordMark: identity.passwordMark }, identity)
    ) return changed;
  }
  return {
    notes,
    entrant: {
      name: user,
      identity,
      via: "password",
      factor,
      hasFactor: !!factor,
      mustEnrol,
    },
  };
}

function isUnchanged(then: Identity, now: Identity): boolean {
  return then.uid === now.uid && then.passwordMark === now.passwordMark &&
    then.isAdministrator === now.isAdministrator;
}

/** Ends a dialogue wherever it stands, and with it PAM's helper. */
export function abandon(open: Dialogue): Promise<unknown> {
  return open.return({ notes: [] });
}

/** What the person is told of a refusal: the usual sentence, after whatever PAM had to say. */
export function problemOf(
  { refusal, notes }: Pick<Step, "refusal" | "notes">,
): Problem {
  const said = notes.map(({ text }) => text).join(" ");
  if (refusal?.problem) return refusal.problem;
  if (said) {
    return new Problem(
      "unauthorized",
      `The user name or password is wrong, or PAM bars the account. It says: ${said}`,
      {
        phrase: ["pamSays", said],
      },
    );
  }
  return new Problem("unauthorized", "The user name or password is wrong", {
    phrase: ["wrongPassword"],
  });
}
