import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import type { ShellModel } from "../../host/shared/messages/views.ts";
import { Conversation } from "../sign_in/conversation.tsx";
import { route, setQuery } from "../state/router.ts";
import { shell, t } from "../state/session.ts";
import { LanguageSwitch } from "./language.tsx";

function enter(model: ShellModel | undefined): void {
  shell.value = model;
  setQuery({ link: undefined });
}

/** Shown at whatever address was asked for, which is therefore where signing in leads. */
export function SignIn(
  { model: { serverName, unprivileged } }: { model: ShellModel },
): JSX.Element {
  useEffect(() => {
    document.title = t("signIn.title", serverName);
  });
  return (
    <main class="sign-in">
      <div class="panel">
        <Conversation
          onDone={enter}
          firstComplaint={route.value.query.has("link")
            ? t("signIn.linkUsed")
            : undefined}
        >
          <img src="icons/tickbird/logo.svg" alt="" width={44} height={44} />
          <h1>{t("signIn.title", serverName)}</h1>
          <p class="intro">
            {unprivileged
              ? t("signIn.onlyStarter", unprivileged)
              : t("signIn.intro")}
          </p>
        </Conversation>
      </div>
      <LanguageSwitch />
    </main>
  );
}
