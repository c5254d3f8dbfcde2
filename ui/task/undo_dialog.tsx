import type { JSX } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import type { ShownPreview } from "../../host/wire/views.ts";
import { Dialog } from "../nodes/dialog.tsx";
import { Loading, Notice } from "../nodes/states.tsx";
import { call } from "../state/link.ts";
import { RequestError } from "../state/request_error.ts";
import { navigate } from "../state/router.ts";
import { t } from "../state/session.ts";
import { Commands } from "./commands.tsx";
import { newRequestId } from "./drafts.ts";

/** Previews an undo, and runs it once it is confirmed. */
export function UndoDialog(
  { run, title, onClose }: { run: string; title: string; onClose: () => void },
): JSX.Element {
  const requestId = useMemo(newRequestId, []);
  const [preview, setPreview] = useState<ShownPreview | undefined>(undefined);
  const [refusal, setRefusal] = useState<string | undefined>(undefined);
  const refuse = (error: unknown): void =>
    setRefusal(RequestError.from(error).message);
  useEffect(
    () =>
      void call<ShownPreview>("tasks", { action: "preview_undo", run }).then(
        setPreview,
        refuse,
      ),
    [],
  );

  function undo(): void {
    call<{ run: string }>("tasks", {
      action: "undo",
      run,
      requestId,
      digest: preview?.digest,
      wait: false,
    })
      .then((started) => navigate(`run/${started.run}`), refuse);
  }

  return (
    <Dialog label={t("run.undoOf", title)} onClose={onClose}>
      <h2>{t("run.undoOf", title)}</h2>
      {preview?.warning && <Notice tone="warning">{preview.warning}</Notice>}
      {preview && <Commands captions={preview.captions} />}
      {refusal
        ? <Notice tone="danger">{refusal}</Notice>
        : !preview && <Loading />}
      <div class="buttons">
        {preview && (
          <button type="button" class="button primary" onClick={undo}>
            {t("run.undo")}
          </button>
        )}
        <button type="button" class="button" onClick={onClose}>
          {t("form.cancel")}
        </button>
      </div>
    </Dialog>
  );
}
