import type { JSX } from "preact";
import { navigate } from "../state/router.ts";
import { t } from "../state/session.ts";
import { moveDraft } from "./drafts.ts";

/** Leads from a Form whose Items no longer fit to the choice of others, and takes the draft along. */
export function ChooseAgain({ page }: { page: string }): JSX.Element {
  function choose(): void {
    const [path = "", search] = page.split("?");
    const query = new URLSearchParams(search);
    query.delete("item");
    const choice = query.size ? `${path}?${query}` : path;
    moveDraft(page, choice);
    navigate(choice, { replace: true });
  }
  return (
    <button type="button" class="button" onClick={choose}>
      {t("form.chooseAgain")}
    </button>
  );
}
