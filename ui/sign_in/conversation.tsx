import { KeyRound } from "lucide-preact";
import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Prompt, Turn } from "../../host/shared/messages/sign_in_calls.ts";
import type { ShellModel } from "../../host/shared/messages/views.ts";
import { Notice } from "../nodes/states.tsx";
import { RequestError } from "../state/request_error.ts";
import { post, t } from "../state/session.ts";
import { announce } from "../state/toast.ts";
import { clockWarning } from "./clocks.ts";
import { Entry, valuesOf } from "./entry.tsx";
import { presentPasskey } from "./passkeys.ts";

type Reply = Turn & { readonly shell?: ShellModel };

interface ConversationProps {
  /** Set when someone who is signed in proves again who they are. */
  readonly proving?: string;
  readonly firstComplaint?: string;
  readonly onDone: (shell: ShellModel | undefined) => void;
  /** What stands above the fields. */
  readonly children: ComponentChildren;
}

function labelOf({ text, factors }: Prompt): string {
  if (factors) return t(factors.hasApp ? "signIn.code" : "signIn.recoveryCode");
  return text.replace(/:$/, "") || t("signIn.answer");
}

/** Asks for a name and password, and then for whatever else the server wants, one prompt at a time. */
export function Conversation(
  { proving, firstComplaint, onDone, children }: ConversationProps,
): JSX.Element {
  const form = useRef<HTMLFormElement>(null);
  const typed =
    useRef({ username: proving ?? "", password: "", busy: false }).current;
  const [busy, setBusy] = useState(false);
  const [turn, setTurn] = useState<Turn & { clocks?: string }>({ notes: [] });
  const [complaint, setComplaint] = useState(firstComplaint);
  const { next, notes, clocks } = turn;
  const route = (name: string): string =>
    `session/${name}${proving ? "?proving" : ""}`;
  useLayoutEffect(() => {
    const name = next ? "answer" : typed.username ? "password" : "username";
    const input = form.current?.querySelector<HTMLInputElement>(`#${name}`);
    input?.focus();
    input?.select();
  }, [turn]);

  async function exchange(send: () => Promise<Reply>): Promise<void> {
    if (typed.busy) return;
    setBusy(typed.busy = true);
    try {
      let reply = await send();
      setComplaint(undefined);
      while (reply.next?.prompt.kind === "wait") {
        setTurn(reply);
        reply = await post(route("say"), {
          conversation: reply.next.conversation,
          answer: "",
        });
      }
      if (!reply.next) {
        if (reply.notes.length > 0) {
          announce(reply.notes.map(({ text }) => text).join(" "));
        }
        return onDone(reply.shell);
      }
      const { factors } = reply.next.prompt;
      setTurn({
        ...reply,
        clocks: factors?.hasApp ? clockWarning(factors.serverTime) : undefined,
      });
    } catch (error) {
      const { code, message } = RequestError.from(error);
      setComplaint(message);
      // A passkey that the person did not give leaves the prompt open. Any refusal ends the conversation.
      if (code !== 400) setTurn({ notes: [] });
    }
    setBusy(typed.busy = false);
  }

  const reply = (answer: string): Promise<Reply> =>
    post(route("say"), { conversation: next?.conversation, answer });

  function submit(event: Event): Promise<void> {
    const { username = "", password = "", answer = "" } = valuesOf(event);
    if (next) return exchange(() => reply(answer));
    Object.assign(typed, { username: username.trim(), password });
    return exchange(() =>
      post(route("say"), { username: typed.username, password })
    );
  }

  const givePasskey = (): Promise<void> =>
    exchange(async () => {
      const { factors } = next?.prompt ?? {};
      if (factors) {
        return reply(await presentPasskey(factors.challenge, factors.passkeys));
      }
      const { challenge } = await post<{ challenge: string }>(
        "session/challenge",
        {},
      );
      return post(route("passkey"), {
        challenge,
        response: await presentPasskey(challenge),
      });
    });

  function startOver(): void {
    setComplaint(undefined);
    setTurn({ notes: [] });
  }

  return (
    <form ref={form} class="conversation" method="post" onSubmit={submit}>
      {children}
      <Entry
        name="username"
        label={t("signIn.username")}
        autocomplete="username"
        initial={typed.username}
        readOnly={!!proving || !!next}
        required
      />
      {notes.map(({ text, isError }, index) => (
        <Notice key={index} tone={isError ? "danger" : "neutral"}>
          {text}
        </Notice>
      ))}
      {clocks && <Notice tone="warning">{clocks}</Notice>}
      {next
        ? next.prompt.kind !== "wait" && (
          <Entry
            key={next.conversation}
            name="answer"
            label={labelOf(next.prompt)}
            secret={next.prompt.kind === "password" ||
              next.prompt.kind === "hidden"}
            autocomplete={next.prompt.kind === "password"
              ? "current-password"
              : next.prompt.factors
              ? "one-time-code"
              : "off"}
            initial={next.prompt.kind === "password" ? typed.password : ""}
            required={!!next.prompt.factors}
          />
        )
        : (
          <Entry
            key="password"
            name="password"
            label={t("signIn.password")}
            autocomplete="current-password"
            secret
          />
        )}
      {complaint && <Notice tone="danger">{complaint}</Notice>}
      <div class="ways">
        <button type="submit" class="button primary" aria-busy={busy}>
          {t(next || proving ? "signIn.continue" : "signIn.submit")}
        </button>
        {(!next || !!next.prompt.factors?.passkeys.length) && (
          <button type="button" class="button" onClick={givePasskey}>
            <KeyRound class="icon" aria-hidden />
            {t("signIn.passkey")}
          </button>
        )}
        {next && !busy && (
          <button type="button" class="button quiet" onClick={startOver}>
            {t("signIn.startOver")}
          </button>
        )}
      </div>
    </form>
  );
}
