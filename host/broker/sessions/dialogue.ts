// Signing in with a password, as a series of prompts: PAM's, then our second factor, then the change of
// an expired password. The second factor comes first so that a password alone can change nothing.
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Note, Prompt } from "../../shared/messages/sign_in_calls.ts";
import type { FactorKind } from "../factors/factors.ts";
import type { Identity } from "../identities/identities.ts";
import { newSecret } from "../os/secret.ts";
import { type Gate, type Outcome, passwordExpired } from "./gate.ts";
import {
  MAX_ANSWER_BYTES,
  PamTalk,
  type PamVerdict,
  survivesPam,
} from "./pam.ts";
import { isPasswordPrompt } from "./pam_prompts.ts";

const MAX_NOTES = 50;
const MAX_CHANGE_TRIES = 3;

/** One step. With a prompt the dialogue goes on, even after a refusal such as that of a wrong code. */
export interface Step extends Outcome {
  /** What has been said since the step before. */
  readonly notes: readonly Note[];
  readonly prompt?: Prompt;
  readonly stage?: "password" | "factor" | "change";
  /** The account, once its password has proved right. */
  readonly user?: string;
}

export type Dialogue<Result = Step> = AsyncGenerator<Step, Result, string>;

export interface Opening {
  readonly username: string;
  readonly address: string;
  readonly origin?: string;
  /** Set where a password is only being checked, in a session that is already open. */
  readonly isCheck?: boolean;
  /** Whether the client can show the page on which a second factor is set up. */
  readonly canEnrol?: boolean;
}

interface Said {
  readonly verdict: PamVerdict;
  readonly notes: Note[];
  /** Whether PAM asked for anything but the password. */
  readonly askedMore: boolean;
}

/** Passes PAM's prompts on until it gives a verdict. `onAnswer` is called before PAM gets each answer. */
async function* relay(
  talk: PamTalk,
  { notes: earlier = [], onAnswer, ...about }: Pick<Step, "stage" | "user"> & {
    notes?: Note[];
    onAnswer?: () => void;
  },
): Dialogue<Said> {
  for (let notes = earlier, askedMore = false;;) {
    const event = await talk.next();
    if (event.type === "verdict") return { verdict: event, notes, askedMore };
    const text = event.text.trim();
    if (event.type === "note") {
      if (text && notes.length < MAX_NOTES) {
        notes.push({ text, isError: event.isError });
      }
      continue;
    }
    const kind = !event.isHidden
      ? "visible"
      : isPasswordPrompt(text)
      ? "password"
      : "hidden";
    askedMore ||= kind !== "password";
    let answer = yield { ...about, notes, prompt: { kind, text } };
    while (!survivesPam(answer)) {
      const complaint =
        `An answer must be at most ${MAX_ANSWER_BYTES} bytes of text`;
      answer = yield {
        ...about,
        notes: [{ text: complaint, isError: true }],
        prompt: { kind, text },
      };
    }
    notes = [];
    onAnswer?.();
    talk.answer(answer);
  }
}

/** Asks until a factor is right. The throttle ends that. Gives nothing if the account has none. */
async function* secondFactor(
  { parts: { factors } }: Gate,
  { user, origin, notes }: { user: string; origin?: string; notes: Note[] },
): Dialogue<FactorKind | undefined> {
  let said: Pick<Step, "notes" | "refusal"> = { notes };
  for (let enrolled; (enrolled = await factors.records.get(user));) {
    const [challenge, hasApp] = [newSecret(), !!enrolled.app];
    const passkeys = enrolled.passkeys.map(({ id }) => id);
    const answer = yield {
      ...said,
      user,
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
  const onAnswer = (): void => {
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
        onAnswer,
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

function refusedForNoFactor(user: string): Step {
  const sentence =
    "This account must have a second factor; sign in with a browser to set one up";
  return {
    notes: [],
    refusal: {
      user,
      reason: "the account must have a second factor, and has none",
      problem: new Problem("unauthorized", sentence),
      isBlameless: true,
    },
  };
}

export async function* dialogue(
  gate: Gate,
  { username, address, origin, isCheck, canEnrol }: Opening,
): Dialogue {
  const { identities, factors, pamHelper } = gate.parts;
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
  let { verdict, notes, askedMore } = yield* relay(talk, { stage: "password" });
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

  const factor = yield* secondFactor(gate, { user, origin, notes });
  if (factor) notes = [];
  const mustEnrol = !factor && factors.areRequiredOf(judged);
  if (mustEnrol && !canEnrol) return refusedForNoFactor(user);

  // A prompt may have waited for minutes, in which the account was locked or its password reset.
  let identity = await gate.judge(verdict);
  if ("reason" in identity) return { notes, refusal: identity };
  const first = await atStart;
  if (!isUnchanged(first?.name === user ? first : judged, identity)) {
    return {
      notes,
      refusal: { user, reason: "the account changed during the sign-in" },
    };
  }
  if (verdict.outcome === "expired") {
    ({ verdict, notes } = yield* renew(talk, { gate, user, address, notes }));
    if (verdict.outcome === "expired") {
      return { notes, refusal: passwordExpired(user) };
    }
    identity = await gate.judge(verdict);
    if ("reason" in identity) return { notes, refusal: identity };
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
