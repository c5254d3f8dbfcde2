import { Problem } from "../../../plugins/sdk/problem.ts";
import { PROMPT_SECONDS } from "../../shared/basics/limits.ts";
import type { Say, Visitor } from "../../shared/messages/sign_in_calls.ts";
import { newSecret } from "../os/secret.ts";
import { abandon, dialogue, problemOf } from "./dialogue.ts";
import type { Gate } from "./gate.ts";
import { networkOf } from "./throttle_network.ts";
import type { Dialogue, Step } from "./pam_relay.ts";

/** Each may hold a process. */
const MAX_WAITING = 24;
const MAX_PROMPTS = 30;

interface Conversation {
  readonly open: Dialogue;
  readonly visitor: Visitor;
  readonly username: string;
  readonly prompts: number;
  /** The step whose prompt it waits on. */
  readonly last?: Step;
}

type Waiting = Conversation & { readonly timer: ReturnType<typeof setTimeout> };

/**
 * Whether PAM has had an answer and wants another. That may be how it treats a wrong password, so it counts
 * as a guess, or someone could try passwords and walk away from each.
 */
const isUnproved = (step: Step | undefined): boolean =>
  step?.stage === "password" && !!step.hasAnswered;

/** The sign-ins that are waiting for someone to answer a prompt. Waiting holds up nobody else. */
export class Conversations implements Disposable {
  readonly #gate: Gate;
  readonly #waiting = new Map<string, Waiting>();

  constructor(gate: Gate) {
    this.#gate = gate;
  }

  /** Gives the next step, with the id under which to answer it. Throws if the sign-in is refused. */
  async hear(
    say: Say,
    visitor: Visitor,
  ): Promise<Step & { id?: string; visitor: Visitor }> {
    const conversation = "username" in say
      ? this.#begin(say, visitor)
      : this.#take(say.conversation);
    if (!conversation) throw beginAgain();
    const { open, last, username, prompts, visitor: { address } } =
      conversation;
    const isCode = last?.stage === "factor";
    const who = {
      address,
      username: isCode && last.user || username,
      isCode,
      passwordMark: last?.passwordMark,
    };
    const goOn = async (): Promise<Step> =>
      (await open.next("answer" in say ? say.answer : "")).value;
    try {
      if (prompts > MAX_PROMPTS) throw beginAgain();
      const step = isUnproved(last)
        ? await this.#gate.resume(who, goOn)
        : await this.#gate.attempt(who, goOn, { isUnproved });
      if (!step.prompt && !step.entrant) throw problemOf(step);
      const id = step.prompt &&
        this.#keep({ ...conversation, last: step, prompts: prompts + 1 });
      return { ...step, id, visitor: conversation.visitor };
    } catch (error) {
      await abandon(open);
      throw error;
    }
  }

  [Symbol.dispose](): void {
    for (const id of this.#waiting.keys()) this.#drop(id);
  }

  #begin(
    { username, password }: { username: string; password?: string },
    visitor: Visitor,
  ): Conversation {
    const open = dialogue(this.#gate, {
      ...visitor,
      username,
      password,
      canEnrol: visitor.browser,
    });
    return { open, visitor, username, prompts: 0 };
  }

  /** Each id is good once, so a prompt cannot be answered twice at a time. */
  #take(id: string): Conversation | undefined {
    const conversation = this.#waiting.get(id);
    this.#waiting.delete(id);
    clearTimeout(conversation?.timer);
    return conversation;
  }

  #drop(id: string): void {
    const conversation = this.#take(id);
    if (!conversation) return;
    const { open, last, visitor: { address } } = conversation;
    abandon(open).catch(() => {});
    if (!isUnproved(last) && !last?.user) return;
    const reason = last?.user
      ? "the password was right, and a later prompt got no answer"
      : "PAM's later prompt got no answer";
    this.#gate.noteRefusal({
      reason,
      user: last?.user,
      isBlameless: !!last?.user,
    }, address);
  }

  #keep(conversation: Conversation): string {
    const id = newSecret();
    this.#waiting.set(id, {
      ...conversation,
      timer: setTimeout(() => this.#drop(id), PROMPT_SECONDS * 1000),
    });
    if (this.#waiting.size > MAX_WAITING) this.#makeRoom();
    return id;
  }

  /**
   * Drops the oldest conversation of the network that has most, and first of those that have answered nothing.
   * These are free to begin, so they count as failures here.
   */
  #makeRoom(): void {
    const all = [...this.#waiting];
    const silent = all.filter(([, { last }]) =>
      last?.stage === "password" && !last.hasAnswered
    );
    const groups = Map.groupBy(
      silent.length > 1 ? silent : all,
      ([, { visitor }]) => networkOf(visitor.address),
    );
    const [oldest] = [...groups.values()].reduce((most, group) =>
      group.length > most.length ? group : most
    );
    if (!oldest) return;
    const [id, { username, visitor: { address } }] = oldest;
    if (silent.length > 1) this.#gate.charge({ address, username });
    this.#drop(id);
  }
}

function beginAgain(): Problem {
  return new Problem(
    "unauthorized",
    "The sign-in waited too long; begin again",
    { field: "conversation", phrase: ["signInAgain"] },
  );
}
