import type { Turn } from "../../shared/messages/sign_in_calls.ts";
import { ask, plain } from "../console/terminal.ts";
import type { Client } from "./client.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";

/** The password is asked for once, although a command may have to sign in again. A code is good only once. */
let password: string | undefined;

/** The person behind root, if this command was run through sudo or doas. */
export function whoRanSudo(): string | undefined {
  return Deno.uid() === 0 &&
      (Deno.env.get("SUDO_USER") || Deno.env.get("DOAS_USER")) || undefined;
}

/** Signs in by showing each of the server's messages, and asking each of its prompts. */
export async function converse(
  client: Client,
  username: string,
): Promise<void> {
  const say = (args: object): Promise<Turn> =>
    client.call<Turn>("rpc/auth_converse", args);
  const passwords: string[] = [];
  let turn = await say({ username, password });
  for (let [shown, isFirst] = [0, true];;) {
    const { notes, next } = turn;
    for (const { text } of notes.slice(shown)) {
      console.error("%s", text.split("\n").map(plain).join("\n"));
    }
    if (!next) break;
    const { conversation, prompt: { kind, text } } = next;
    shown = kind === "wait" ? notes.length : 0;
    const answer = kind === "wait"
      ? ""
      : await ask(text.replace(/:$/, ""), { secret: kind !== "visible" });
    if (kind === "password") passwords.push(answer);
    const mayBeginAgain = isFirst && kind === "password";
    isFirst = false;
    turn = await say({ conversation, answer }).catch((error) => {
      // The server does not keep a first prompt open for ever, but the password can come with the name.
      if (
        !mayBeginAgain || Problem.from(error).details.field !== "conversation"
      ) throw error;
      return say({ username, password: answer });
    });
  }
  // A second prompt for the password is that of its change, after which it is of no use.
  if (passwords.length === 1) password ??= passwords[0];
}
