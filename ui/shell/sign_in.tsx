import type { JSX } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { ShellModel } from "../../host/shared/messages/views.ts";
import { Notice } from "../nodes/states.tsx";
import { RequestError } from "../state/request_error.ts";
import { route, setQuery } from "../state/router.ts";
import { signIn, t } from "../state/session.ts";
import { LanguageSwitch } from "./language.tsx";

interface EntryProps {
  readonly name: string;
  readonly autocomplete: string;
  readonly secret?: boolean;
}

function Entry({ name, autocomplete, secret }: EntryProps): JSX.Element {
  const shared = {
    id: name,
    name,
    autocomplete,
    required: true,
    spellcheck: false,
  };
  return (
    <div class="field">
      <div class="caption">
        <label for={name}>{t(`signIn.${name}`)}</label>
      </div>
      {secret
        ? <input {...shared} type="password" />
        : <input {...shared} type="text" autocapitalize="off" />}
    </div>
  );
}

/** Shown at whatever address was asked for, which is therefore where signing in leads. */
export function SignIn(
  { model: { serverName, unprivileged } }: { model: ShellModel },
): JSX.Element {
  const form = useRef<HTMLFormElement>(null);
  const [busy, setBusy] = useState(false);
  const [expired, setExpired] = useState(false);
  const [complaint, setComplaint] = useState(
    route.value.query.has("link") ? t("signIn.linkUsed") : undefined,
  );
  const focus = (name: string): void =>
    form.current?.querySelector<HTMLInputElement>(`#${name}`)?.select();
  useLayoutEffect(() => focus(expired ? "newPassword" : "username"), [expired]);
  useEffect(() => {
    document.title = t("signIn.title", serverName);
  });

  async function submit(event: Event): Promise<void> {
    event.preventDefault();
    if (busy) return;
    const values = Object.fromEntries(
      new FormData(form.current ?? undefined),
    ) as Record<string, string>;
    const { username = "", password = "", newPassword, again } = values;
    if (newPassword !== again) return setComplaint(t("signIn.differ"));
    setBusy(true);
    try {
      await signIn({ username: username.trim(), password, newPassword });
      setQuery({ link: undefined });
    } catch (error) {
      const { message, field } = RequestError.from(error);
      setComplaint(message);
      setExpired(field === "newPassword");
      focus(field ?? "password");
      setBusy(false);
    }
  }

  return (
    <main class="sign-in">
      <form ref={form} class="panel" method="post" onSubmit={submit}>
        <img src="icons/tickbird/logo.svg" alt="" width={44} height={44} />
        <h1>{t("signIn.title", serverName)}</h1>
        <p class="intro">
          {unprivileged
            ? t("signIn.onlyStarter", unprivileged)
            : t("signIn.intro")}
        </p>
        <Entry name="username" autocomplete="username" />
        <Entry name="password" autocomplete="current-password" secret />
        {complaint && <Notice tone="danger">{complaint}</Notice>}
        {expired && (
          <Entry name="newPassword" autocomplete="new-password" secret />
        )}
        {expired && <Entry name="again" autocomplete="new-password" secret />}
        <button type="submit" class="button primary" aria-busy={busy}>
          {t("signIn.submit")}
        </button>
      </form>
      <LanguageSwitch />
    </main>
  );
}
