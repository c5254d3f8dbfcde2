import { Timer } from "lucide-preact";
import type { JSX } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import type { Pending } from "../../host/shared/messages/run.ts";
import { call, callAnew } from "../state/link.ts";
import { t } from "../state/session.ts";
import { announce, announceError } from "../state/toast.ts";
import { useView } from "../state/use_view.ts";

const TICK_MS = 250;

/** It counts down by itself, since the change may have cut this page off from the server. */
function Countdown({ pending }: { pending: Pending }): JSX.Element {
  const { id: run, title, undoes, selectors, secondsLeft } = pending;
  const end = useMemo(() => Date.now() + 1000 * secondsLeft, [secondsLeft]);
  const secondsNow = (): number =>
    Math.max(0, Math.ceil((end - Date.now()) / 1000));
  const [left, setLeft] = useState(secondsNow);
  const [busy, setBusy] = useState(false);
  useEffect(() => {
    const timer = setInterval(() => setLeft(secondsNow()), TICK_MS);
    return () => clearInterval(timer);
  }, [end]);

  function decide(request: Promise<unknown>, done: string): void {
    setBusy(true);
    request.then(() => announce(done), announceError).finally(() =>
      setBusy(false)
    );
  }

  const name = [
    undoes ? t("run.undoOf", title) : title,
    selectors.slice(0, 3).join(", "),
  ].filter(Boolean).join(": ");
  return (
    <div class="countdown" data-tone="warning">
      <Timer class="icon" aria-hidden />
      <span>
        <a href={`run/${run}`}>{name}</a>{" "}
        {left > 0 ? t("probation.pending") : t("probation.due")}
      </span>
      <time role="timer" aria-live="off">
        {Math.floor(left / 60)}:{`${left % 60}`.padStart(2, "0")}
      </time>
      <span class="buttons">
        <button
          type="button"
          class="button primary"
          disabled={busy || left === 0}
          onClick={() =>
            decide(
              callAnew("tasks", { action: "keep", run }),
              t("probation.isKept"),
            )}
        >
          {t("probation.keep")}
        </button>
        <button
          type="button"
          class="button"
          disabled={busy || left === 0}
          onClick={() =>
            decide(
              call("tasks", { action: "revert", run }),
              t("probation.isReverted"),
            )}
        >
          {t("probation.revert")}
        </button>
      </span>
    </div>
  );
}

/** The changes that will be reverted unless they are kept. */
export function Countdowns(): JSX.Element {
  const { model } = useView("probation", {});
  return (
    <>
      {model?.pending.map((pending) => (
        <Countdown key={pending.id} pending={pending} />
      ))}
    </>
  );
}
