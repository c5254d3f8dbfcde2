import { useRef, useState } from "preact/hooks";
import type { FormModel } from "../../host/shared/messages/views.ts";
import { call } from "../state/link.ts";
import { randomId } from "../state/random_id.ts";
import { RequestError } from "../state/request_error.ts";
import { keepInEntry, leaveSteps, navigate } from "../state/router.ts";
import { t } from "../state/session.ts";
import { moveDraft } from "./drafts.ts";
import type { TaskState } from "./use_task.ts";
import { withProof } from "../sign_in/proof.tsx";

export function isFinal({ preview, harmless }: FormModel): boolean {
  return !harmless && !!preview && !preview.undoable &&
    preview.steps.length > 0;
}

interface SubmitOptions {
  readonly page: string;
  readonly previewing: boolean;
  /** What the person chose, if anything. */
  readonly revertAfter?: number;
  readonly onErrors: (model: FormModel) => void;
}

interface Submission {
  readonly busy: boolean;
  /** Why the last OK ran nothing. */
  readonly objection?: string;
  submit(): Promise<void>;
}

/** OK: verifies everything, and runs exactly the plan that the person had before them. */
export function useSubmit(
  state: TaskState,
  { page, previewing, revertAfter, onErrors }: SubmitOptions,
): Submission {
  const [busy, setBusy] = useState(false);
  const [objection, setObjection] = useState<string | undefined>(undefined);
  const attempt = useRef({
    requestId: randomId(),
    busy: false,
    unanswered: undefined as object | undefined,
  }).current;

  async function confirmedRequest(): Promise<object | undefined> {
    const seen = state.model;
    // With the preview closed, the page itself may still have shown what the plan rests on.
    const wasShown = previewing || (state.isCurrent() && !!seen?.preview);
    const request = state.request();
    const fresh = await state.check("all");
    if (!fresh.preview) return void onErrors(fresh);
    const { digest } = fresh.preview;
    const isNews = wasShown
      ? digest !== seen?.preview?.digest
      : isFinal(fresh) && !(seen && (seen.final || isFinal(seen)));
    if (!isNews) {
      return {
        ...request,
        digest,
        revertAfter: fresh.preview.undoable ? revertAfter : undefined,
      };
    }
    setObjection(t(wasShown ? "form.planChanged" : "form.confirmFinal"));
  }

  async function submit(): Promise<void> {
    if (attempt.busy) return;
    setBusy(attempt.busy = true);
    setObjection(undefined);
    try {
      // A request that got no answer may have run, so it is sent again as it was.
      const request = attempt.unanswered ??= await confirmedRequest();
      if (!request) return;
      const { run } = await withProof(() =>
        call<{ run: string }>("tasks", {
          action: "run",
          ...request,
          requestId: attempt.requestId,
          wait: false,
        })
      );
      moveDraft(page, `run/${run}`);
      await leaveSteps();
      navigate(`run/${run}`, { replace: true });
      keepInEntry({ origin: page });
    } catch (error) {
      const { code, message } = RequestError.from(error);
      setObjection(message);
      if (code === 0) return;
      attempt.unanswered = undefined;
      await state.check("all").catch(() => {});
    } finally {
      setBusy(attempt.busy = false);
    }
  }

  return { busy, objection, submit };
}
