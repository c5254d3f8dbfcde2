import { signal } from "@preact/signals";
import type { JSX } from "preact";
import { Dialog } from "../nodes/dialog.tsx";
import { RequestError } from "../state/request_error.ts";
import { t } from "../state/session.ts";
import { Conversation } from "./conversation.tsx";

/** Set while the dialog is open. It is told whether the person has proved who they are. */
const waiting = signal<((isProved: boolean) => void) | undefined>(undefined);

/** Makes a request. If the server wants fresh proof of who the person is, asks them for it and repeats the request. */
export async function withProof<Reply>(
  request: () => Promise<Reply>,
): Promise<Reply> {
  try {
    return await request();
  } catch (error) {
    if (RequestError.from(error).field !== "proof") throw error;
    waiting.value?.(false);
    const isProved = await new Promise<boolean>((resolve) =>
      waiting.value = resolve
    );
    if (!isProved) throw error;
    return request();
  }
}

function close(isProved: boolean): void {
  waiting.value?.(isProved);
  waiting.value = undefined;
}

export function ProofDialog({ user }: { user: string }): JSX.Element | null {
  if (!waiting.value) return null;
  return (
    <Dialog
      class="proof"
      label={t("proof.title")}
      onClose={() => close(false)}
    >
      <Conversation proving={user} onDone={() => close(true)}>
        <h2>{t("proof.title")}</h2>
        <p class="intro">{t("proof.intro")}</p>
      </Conversation>
      <button type="button" class="button quiet" onClick={() => close(false)}>
        {t("form.cancel")}
      </button>
    </Dialog>
  );
}
