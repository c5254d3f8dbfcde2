import { Copy } from "lucide-preact";
import type { JSX } from "preact";
import type { StepCaption } from "../../host/shared/messages/views.ts";
import { t } from "../state/session.ts";
import { announce, announceError } from "../state/toast.ts";
import { Diff } from "./diff.tsx";

async function copy(captions: readonly StepCaption[]): Promise<void> {
  await navigator.clipboard.writeText(
    captions.map(({ line, file }) =>
      `${line}\n${file?.diff?.replace(/^(?=.)/gm, "# ") ?? ""}`
    ).join(""),
  );
  announce(t("preview.copied"));
}

/** The exact commands of a plan. */
export function Commands(
  { captions }: { captions: readonly StepCaption[] },
): JSX.Element {
  if (captions.length === 0) return <p class="intro">{t("preview.nothing")}</p>;
  return (
    <div class="commands">
      <ol tabIndex={0} aria-label={t("preview.title")}>
        {captions.map(({ description, line, file }, index) => (
          <li key={index}>
            <small>{description}</small>
            {file ? <Diff file={file} /> : <code>{line}</code>}
          </li>
        ))}
      </ol>
      {/* Browsers give no clipboard to a page that came over plain HTTP. */}
      <button
        hidden={!navigator.clipboard}
        type="button"
        class="button quiet"
        onClick={() => copy(captions).catch(announceError)}
      >
        <Copy class="icon" aria-hidden />
        {t("preview.copy")}
      </button>
    </div>
  );
}
