// The dialogs of the page of second factors.
import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import { Dialog } from "../nodes/dialog.tsx";
import { Notice } from "../nodes/states.tsx";
import { RequestError } from "../state/request_error.ts";
import { shell, t } from "../state/session.ts";
import { announce, announceError } from "../state/toast.ts";
import { Entry, valuesOf } from "./entry.tsx";
import { QrCode } from "./qr_code.tsx";

interface QuestionProps {
  readonly title: string;
  readonly action: string;
  readonly onClose: () => void;
  /** If it throws, the dialog shows why. */
  readonly onSubmit: (
    values: Record<string, string | undefined>,
  ) => Promise<void>;
  readonly children: ComponentChildren;
}

export function Question(
  { title, action, onClose, onSubmit, children }: QuestionProps,
): JSX.Element {
  const [complaint, setComplaint] = useState<string | undefined>(undefined);
  const [busy, setBusy] = useState(false);
  async function submit(event: Event): Promise<void> {
    const values = valuesOf(event);
    if (busy) return;
    setBusy(true);
    setComplaint(undefined);
    await onSubmit(values).catch((error) =>
      setComplaint(RequestError.from(error).message)
    );
    setBusy(false);
  }
  return (
    <Dialog class="factor-dialog" label={title} onClose={onClose}>
      <form method="post" onSubmit={submit}>
        <h2>{title}</h2>
        {children}
        {complaint && <Notice tone="danger">{complaint}</Notice>}
        <div class="buttons">
          <button type="submit" class="button primary" aria-busy={busy}>
            {action}
          </button>
          <button type="button" class="button" onClick={onClose}>
            {t("form.cancel")}
          </button>
        </div>
      </form>
    </Dialog>
  );
}

export function AppSecret(
  { user, secret, clocks }: { user: string; secret: string; clocks?: string },
): JSX.Element {
  const account = encodeURIComponent(`${user}@${shell.value?.serverName}`);
  return (
    <>
      <p>{t("factors.scan")}</p>
      <QrCode
        text={`otpauth://totp/Tickbird:${account}?secret=${secret}&issuer=Tickbird`}
        label={t("factors.qrCode")}
      />
      <p>
        {t("factors.orType")}{" "}
        <code class="app-secret">{secret.replace(/.{4}(?=.)/g, "$& ")}</code>
      </p>
      {clocks && <Notice tone="warning">{clocks}</Notice>}
      <Entry
        name="code"
        label={t("factors.code")}
        autocomplete="one-time-code"
        required
      />
    </>
  );
}

/** Only its button closes it, since the codes are not shown again. */
export function RecoveryCodes(
  { codes, onClose }: { codes: readonly string[]; onClose: () => void },
): JSX.Element {
  const copy = (): Promise<void> =>
    navigator.clipboard.writeText(codes.join("\n") + "\n").then(
      () => announce(t("run.secretCopied")),
      announceError,
    );
  return (
    <Dialog
      class="factor-dialog"
      label={t("factors.codes")}
      onClose={() => {}}
      isSticky
    >
      <h2>{t("factors.codes")}</h2>
      <p>{t("factors.keepCodes")}</p>
      <ul class="recovery-codes mono">
        {codes.map((code) => <li key={code}>{code}</li>)}
      </ul>
      <div class="buttons">
        {isSecureContext && (
          <button type="button" class="button" onClick={copy}>
            {t("factors.copy")}
          </button>
        )}
        <button type="button" class="button primary" onClick={onClose}>
          {t("factors.saved")}
        </button>
      </div>
    </Dialog>
  );
}
