import type { JSX } from "preact";
import { signOut, t } from "../state/session.ts";
import { onThisServer, useTitle } from "../state/title.ts";
import { announceError } from "../state/toast.ts";
import { Factors } from "./factors.tsx";

export function FactorsPage(): JSX.Element {
  useTitle(onThisServer(t("factors.title")));
  return (
    <div class="page">
      <header class="page-header">
        <div class="titles">
          <h1>{t("factors.title")}</h1>
        </div>
      </header>
      <Factors />
    </div>
  );
}

/** All that someone sees who must have a second factor and has none. */
export function EnrolPage({ user }: { user: string }): JSX.Element {
  return (
    <main class="sign-in">
      <div class="enrol">
        <img src="icons/tickbird/logo.svg" alt="" width={44} height={44} />
        <h1>{t("factors.enrolTitle")}</h1>
        <p class="intro">{t("factors.enrolIntro", user)}</p>
        <Factors />
      </div>
      <button
        type="button"
        class="button quiet"
        onClick={() => signOut().catch(announceError)}
      >
        {t("navigation.signOut")}
      </button>
    </main>
  );
}
