import type { Turn } from "../../shared/messages/sign_in_calls.ts";
import { ask, plain } from "../console/terminal.ts";
import type { Client } from "./client.ts";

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
  let [known, say]: [string | undefined, object] = [undefined, {
    username,
    password,
  }];
  for (;;) {
    const { notes, next } = await client.call<Turn>("rpc/auth_converse", say);
    for (const { text } of notes) {
      console.error("%s", text.split("\n").map(plain).join("\n"));
    }
    if (!next) break;
    const { conversation, prompt: { kind, text } } = next;
    const answer = await ask(text.replace(/:$/, ""), {
      secret: kind !== "visible",
    });
    if (kind === "password") known ??= answer;
    say = { conversation, answer };
  }
  password ??= known;
}
