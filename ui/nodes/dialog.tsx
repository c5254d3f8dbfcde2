import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";

interface DialogProps {
  readonly label: string;
  readonly class?: string;
  readonly onClose: () => void;
  /** Keeps Escape from closing it. */
  readonly isSticky?: boolean;
  readonly children: ComponentChildren;
}

/** A modal dialog, open for as long as it is drawn. Escape and a click outside ask to close it. */
export function Dialog(
  { label, class: kind = "", onClose, isSticky, children }: DialogProps,
): JSX.Element {
  const ref = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const dialog = ref.current;
    dialog?.showModal();
    // Closing, unlike removal, gives the focus back.
    return () => dialog?.close();
  }, []);
  return (
    <dialog
      ref={ref}
      class={kind}
      aria-label={label}
      closedby={isSticky ? "none" : undefined}
      onCancel={onClose}
      onClick={(event) => event.target === ref.current && onClose()}
    >
      <div class="dialog-body">{children}</div>
    </dialog>
  );
}
