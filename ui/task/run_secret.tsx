import { Copy } from "lucide-preact";
import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { call } from "../state/link.ts";
import { t } from "../state/session.ts";
import { announce, announceError } from "../state/toast.ts";

/** The secret that a run has made. The server gives it once, and it is kept only while it is shown. */
export function RunSecret(
  { run, isWaiting }: { run: string; isWaiting: boolean },
): JSX.Element | null {
  const [secret, setSecret] = useState<string | undefined>(undefined);
  useEffect(() => {
    if (!isWaiting) return;
    call<{ secret: string }>("tasks", { action: "take_secret", run })
      .then(({ secret }) => setSecret(secret), announceError);
  }, [run, isWaiting]);
  if (secret === undefined) return null;
  const copy = (): void =>
    void navigator.clipboard.writeText(secret)
      .then(() => announce(t("run.secretCopied")), announceError);
  return (
    <section class="panel run-secret" aria-label={t("run.secret")}>
      <strong>{t("run.secret")}</strong>
      <div>
        <code>{secret}</code>
        <button
          hidden={!navigator.clipboard}
          type="button"
          class="button"
          onClick={copy}
        >
          <Copy class="icon" aria-hidden />
          {t("preview.copy")}
        </button>
      </div>
    </section>
  );
}
