// A sign-in whose answers all come in one request, as a script's do. It answers only the prompts that
// it is sure of, since a wrong guess would count against the account wherever PAM is used.
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Credentials } from "../../shared/messages/sign_in_calls.ts";
import { abandon } from "./dialogue.ts";
import { passwordExpired, type Refusal } from "./gate.ts";
import { MAX_ANSWER_BYTES, survivesPam } from "./pam.ts";
import { takesNewPassword, takesPassword } from "./pam_prompts.ts";
import type { Dialogue, Step } from "./pam_relay.ts";

/** Each module of a stack may ask for the password in its turn, but none may ask for ever. */
const MAX_ANSWERS = 8;

/** The field of the Problem for a prompt that cannot be answered. */
export const UNANSWERED = "prompt";

function cannotAnswer({ prompt, stage, user, hasAnswered }: Step): Refusal {
  const [reason, advice] = stage === "factor"
    ? [
      "the account has a second factor",
      "The account has a second factor, so a password is not enough",
    ]
    : [
      "PAM asks for more than the password",
      `PAM asks "${prompt?.text}", which this route cannot answer`,
    ];
  return {
    user,
    reason: `${reason}, and this route cannot answer that`,
    more: stage === "factor" ? undefined : prompt?.text,
    // Another prompt may be how PAM treats a wrong password.
    isBlameless: stage !== "password" || !hasAnswered,
    problem: new Problem(
      "unauthorized",
      `${advice}; use an API key or token, the browser, or the command line`,
      { field: UNANSWERED },
    ),
  };
}

function refusedNewPassword(user: string, complaint: string): Refusal {
  return {
    ...passwordExpired(user),
    reason: "the password has expired, and the new one was not taken",
    problem: new Problem("unauthorized", complaint, { field: "newPassword" }),
  };
}

/** Nobody is there to read what PAM says while it waits. */
async function stepAfter(open: Dialogue, answer: string): Promise<Step> {
  const { value } = await open.next(answer);
  return value.prompt?.kind === "wait" ? stepAfter(open, "") : value;
}

export async function answerAtOnce(
  open: Dialogue,
  { password, newPassword }: Credentials,
): Promise<Step> {
  if (newPassword === "" || !survivesPam(newPassword ?? "")) {
    const sentence =
      `The new password must be 1 to ${MAX_ANSWER_BYTES} bytes of text`;
    throw new Problem("invalid", sentence, { field: "newPassword" });
  }
  if (password === "" || !survivesPam(password)) {
    return {
      notes: [],
      refusal: { reason: "the password is empty, too long or not text" },
    };
  }
  try {
    let gaveNew = false;
    let step = await stepAfter(open, "");
    for (let answers = 0;; answers++) {
      const { prompt, stage, notes, user = step.refusal?.user ?? "" } = step;
      // A module that only warns of a weak password goes on to ask for it again.
      const goesOn = step.entrant ||
        /retype|re-?enter/i.test(prompt?.text ?? "");
      const complaint = gaveNew && !goesOn &&
        notes.find(({ isError }) => isError);
      if (complaint) {
        return { notes: [], refusal: refusedNewPassword(user, complaint.text) };
      }
      if (!prompt) return step;
      if (stage === "change" && newPassword === undefined) {
        return { notes: [], refusal: passwordExpired(user) };
      }
      const isHidden = prompt.kind === "password" || prompt.kind === "hidden";
      const wantsNew = stage === "change" && takesNewPassword(prompt.text);
      const answer = wantsNew
        ? newPassword
        : takesPassword(prompt.text)
        ? password
        : undefined;
      if (!isHidden || answer === undefined || answers === MAX_ANSWERS) {
        return { notes: [], refusal: cannotAnswer(step) };
      }
      gaveNew ||= wantsNew;
      const value = await stepAfter(open, answer);
      // What was said before the password, as that too many tries have locked the account, explains a
      // refusal. What is said after it would tell a guesser that the password was right.
      step = value.prompt || stage === "change" ? value : { ...value, notes };
    }
  } finally {
    await abandon(open);
  }
}
