import { Problem } from "../../../plugins/sdk/problem.ts";
import { PROMPT_SECONDS } from "../../shared/basics/limits.ts";
import type { Say, Visitor } from "../../shared/messages/sign_in_calls.ts";
import { newSecret } from "../os/secret.ts";
import {
  abandon,
  type Dialogue,
  dialogue,
  problemOf,
  type Step,
} from "./dialogue.ts";
import type { Gate } from "./gate.ts";
import { networkOf } from "./throttle_network.ts";

/** Each may hold a process. */
const MAX_WAITING = 24;

interface Conversation {
  readonly open: Dialogue;
  readonly visitor: Visitor;
  readonly username: string;
  /** The step whose prompt it waits on. */
  readonly last?: Step;
}

type Waiting = Conversation & { readonly timer: ReturnType<typeof setTimeout> };

/** The sign-ins that are waiting for someone to answer a prompt. Waiting holds up nobody else. */
export class Conversations implements Disposable {
  readonly #gate: Gate;
  readonly #waitMs: number;
  readonly #waiting = new Map<string, Waiting>();

  constructor(gate: Gate, waitMs: number = PROMPT_SECONDS * 1000) {
    this.#gate = gate;
    this.#waitMs = waitMs;
  }

  /** Gives the next step, with the id under which to answer it. Throws if the sign-in is refused. */
  async hear(
    say: Say,
    visitor: Visitor,
  ): Promise<Step & { id?: string; visitor: Visitor }> {
    const conversation = "username" in say
      ? this.#begin(say.username, visitor)
      : this.#take(say.conversation);
    if (!conversation) {
      throw new Problem(
        "unauthorized",
        "The sign-in waited too long; begin again",
        { phrase: ["signInAgain"] },
      );
    }
    const { open, last, username, visitor: { address } } = conversation;
    const isCode = last?.stage === "factor";
    try {
      const step = await this.#gate.attempt(
        { address, username: isCode && last.user || username, isCode },
        async () =>
          "answer" in say
            ? (await open.next(say.answer)).value
            : firstStep(open, say.password),
      );
      if (!step.prompt && !step.entrant) throw problemOf(step);
      const id = step.prompt && this.#keep({ ...conversation, last: step });
      return { ...step, id, visitor: conversation.visitor };
    } catch (error) {
      await abandon(open);
      throw error;
    }
  }

  [Symbol.dispose](): void {
    for (const id of this.#waiting.keys()) this.#drop(id);
  }

  #begin(username: string, visitor: Visitor): Conversation {
    const open = dialogue(this.#gate, {
      ...visitor,
      username,
      canEnrol: visitor.browser,
    });
    return { open, visitor, username };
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
    if (conversation) abandon(conversation.open).catch(() => {});
  }

  #keep(conversation: Conversation): string {
    const id = newSecret();
    this.#waiting.set(id, {
      ...conversation,
      timer: setTimeout(() => this.#drop(id), this.#waitMs),
    });
    if (this.#waiting.size > MAX_WAITING) this.#drop(this.#greediest());
    return id;
  }

  /** The oldest conversation of whoever has most. Those who have given a right password count by account, not by network. */
  #greediest(): string {
    const groups = Map.groupBy(
      this.#waiting,
      ([, { last, visitor }]) =>
        last?.user ? `as ${last.user}` : networkOf(visitor.address),
    );
    const weight = ([key, { length }]: [string, unknown[]]): number =>
      key.startsWith("as ") ? length - 0.5 : length;
    const [, [[id] = [""]]] = [...groups].reduce((most, group) =>
      weight(group) > weight(most) ? group : most
    );
    return id;
  }
}

async function firstStep(
  open: Dialogue,
  password: string | undefined,
): Promise<Step> {
  const { value: first } = await open.next();
  if (!password || first.prompt?.kind !== "password") return first;
  const { value: second } = await open.next(password);
  return { ...second, notes: [...first.notes, ...second.notes] };
}
