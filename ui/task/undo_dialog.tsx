import type { JSX } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import type { ShownPreview } from "../../host/shared/messages/views.ts";
import { Dialog } from "../nodes/dialog.tsx";
import { Loading, Notice } from "../nodes/states.tsx";
import { call } from "../state/link.ts";
import { randomId } from "../state/random_id.ts";
import { RequestError } from "../state/request_error.ts";
import { navigate } from "../state/router.ts";
import { t } from "../state/session.ts";
import { Commands } from "./commands.tsx";
import { RevertAfter } from "./revert_after.tsx";
import { withProof } from "../sign_in/proof.tsx";

/** Previews an undo, and runs it once it is confirmed. */
export function UndoDialog(
  { run, title, onClose }: { run: string; title: string; onClose: () => void },
): JSX.Element {
  const requestId = useMemo(randomId, []);
  const [preview, setPreview] = useState<ShownPreview | undefined>(undefined);
  const [refusal, setRefusal] = useState<string | undefined>(undefined);
  const [revertAfter, setRevertAfter] = useState<number | undefined>(undefined);
  const refuse = (error: unknown): void =>
    setRefusal(RequestError.from(error).message);
  const ask = (): Promise<void> =>
    call<ShownPreview>("tasks", { action: "preview_undo", run }).then(
      setPreview,
    );
  useEffect(() => void ask().catch(refuse), []);

  function undo(): void {
    withProof(() =>
      call<{ run: string }>("tasks", {
        action: "undo",
        run,
        requestId,
        digest: preview?.digest,
        revertAfter,
        wait: false,
      })
    )
      .then((started) => navigate(`run/${started.run}`), (error) => {
        refuse(error);
        // The commands may be others by now, or the undo no longer possible.
        if (RequestError.from(error).code !== 0) {
          ask().catch(() => setPreview(undefined));
        }
      });
  }

  return (
    <Dialog label={t("run.undoOf", title)} onClose={onClose}>
      <h2>{t("run.undoOf", title)}</h2>
      {preview?.warning && <Notice tone="warning">{preview.warning}</Notice>}
      {preview && <Commands captions={preview.captions} />}
      {!!preview?.revertAfter && (
        <RevertAfter
          seconds={revertAfter ?? preview.revertAfter}
          onChoose={setRevertAfter}
        />
      )}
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
