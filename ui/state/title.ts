import { signal } from "@preact/signals";
import { useEffect } from "preact/hooks";
import { shell, t } from "./session.ts";

/** The title of the page in view. Without one, the Task Manager's is shown. */
export const pageTitle = signal<{ text: string } | undefined>(undefined);

export function useTitle(text: string | undefined): void {
  useEffect(() => {
    if (text === undefined) return;
    const title = pageTitle.value = { text };
    return () => {
      if (pageTitle.peek() === title) pageTitle.value = undefined;
    };
  }, [text]);
}

/** The title of a page whose resources give it none. */
export function onThisServer(heading: string | undefined): string | undefined {
  return heading && t("page.title", heading, shell.value?.serverName ?? "");
}
