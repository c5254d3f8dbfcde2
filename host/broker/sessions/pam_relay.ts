// Turns what PAM says into the steps of a dialogue.
import { setTimeout as sleep } from "node:timers/promises";
import type { Note, Prompt } from "../../shared/messages/sign_in_calls.ts";
import type { Outcome } from "./gate.ts";
import {
  MAX_ANSWER_BYTES,
  type PamEvent,
  type PamTalk,
  type PamVerdict,
  survivesPam,
} from "./pam.ts";
import { isPasswordPrompt } from "./pam_prompts.ts";

const MAX_NOTES = 50;
/** A module that says something and then falls silent for this long may be waiting for the person to act on it. */
const PAUSE_MS = 700;

/** One step. With a prompt the dialogue goes on, even after a refusal such as that of a wrong code. */
export interface Step extends Outcome {
  /** What has been said since the step before. */
  readonly notes: readonly Note[];
  readonly prompt?: Prompt;
  readonly stage?: "password" | "factor" | "change";
  /** The account, once its password has proved right. */
  readonly user?: string;
  readonly passwordMark?: string;
  /** Whether PAM has been given an answer at this stage, which may have been a guess. */
  readonly hasAnswered?: boolean;
}

export type Dialogue<Result = Step> = AsyncGenerator<Step, Result, string>;

export interface Said {
  readonly verdict: PamVerdict;
  readonly notes: Note[];
  /** Whether PAM asked for anything but the password. */
  readonly askedMore: boolean;
}

interface RelayOptions extends Pick<Step, "stage" | "user"> {
  readonly notes?: readonly Note[];
  /** Answers the first prompt, if that asks for the password. */
  readonly password?: string;
  /** Is awaited before PAM gets each answer. If it throws, PAM gets none. */
  readonly beforeAnswer?: (prompt: Prompt) => void | Promise<void>;
}

function promptOf(
  { text: said, isHidden }: Extract<PamEvent, { type: "prompt" }>,
): Prompt {
  const text = said.trim();
  return {
    text,
    kind: !isHidden
      ? "visible"
      : isPasswordPrompt(text)
      ? "password"
      : "hidden",
  };
}

/** Some modules take an empty password for a right one, whatever PAM's flags say. */
function complaintAbout(answer: string, { kind }: Prompt): string | undefined {
  if (kind === "password" && answer === "") {
    return "The password may not be empty";
  }
  return survivesPam(answer)
    ? undefined
    : `An answer must be at most ${MAX_ANSWER_BYTES} bytes of text`;
}

/** Passes PAM's messages and prompts on until it gives a verdict. */
export async function* relay(
  talk: PamTalk,
  { notes: earlier = [], password, beforeAnswer, ...about }: RelayOptions,
): Dialogue<Said> {
  let notes = [...earlier];
  let [askedMore, hasAnswered, hasNews] = [false, false, false];
  for (;;) {
    const coming = talk.next();
    const isSlow = hasNews &&
      await Promise.race([
        coming.then(() => false, () => false),
        sleep(PAUSE_MS, true, { ref: false }),
      ]);
    if (isSlow) {
      yield {
        ...about,
        hasAnswered,
        notes: [...notes],
        prompt: { kind: "wait", text: "" },
      };
    }
    const event = await coming;
    hasNews = false;
    if (event.type === "verdict") return { verdict: event, notes, askedMore };
    if (event.type === "note") {
      const text = event.text.trim();
      hasNews = text !== "" && notes.length < MAX_NOTES;
      if (hasNews) notes.push({ text, isError: event.isError });
      continue;
    }
    const prompt = promptOf(event);
    askedMore ||= prompt.kind !== "password";
    let answer = prompt.kind === "password" && !hasAnswered
      ? password
      : undefined;
    if (!answer) {
      answer = yield { ...about, hasAnswered, notes, prompt };
      notes = [];
    }
    for (let text; (text = complaintAbout(answer, prompt));) {
      answer = yield {
        ...about,
        hasAnswered,
        notes: [{ text, isError: true }],
        prompt,
      };
    }
    await beforeAnswer?.(prompt);
    hasAnswered = true;
    talk.answer(answer);
  }
}
