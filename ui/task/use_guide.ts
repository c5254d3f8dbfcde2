import { useEffect, useState } from "preact/hooks";
import type { FormModel } from "../../host/shared/messages/views.ts";
import { addStep, entry, keepInEntry } from "../state/router.ts";
import { announceError } from "../state/toast.ts";
import { hasField } from "./parts.tsx";
import type { TaskState } from "./use_task.ts";

type Page = FormModel["pages"][number];

export interface Guide {
  /** Undefined while the Form is shown. */
  readonly page?: Page;
  readonly index: number;
  /** The reason why Next stopped, while the person chooses whether to go on. */
  readonly objection?: string;
  show(guided: boolean): void;
  previous(): void;
  next(): void;
  stay(): void;
  goOn(): void;
  /** Turns to the first page that has one of these errors. */
  showErrors(model: FormModel): void;
}

/**
 * The place in a Guide. It goes by name, since earlier answers may add and remove pages, and is kept
 * in the history, so that the browser's Back is Previous.
 */
export function useGuide(state: TaskState): Guide {
  const pages = state.model?.pages ?? [];
  const { shown = false, page: name, from } = entry.value.guide ?? {};
  const [objection, setObjection] = useState<string | undefined>(undefined);
  const index = Math.max(0, pages.findIndex((page) => page.name === name));
  const page = shown ? pages[index] : undefined;

  function relax(): void {
    setObjection(undefined);
    state.check("typed").catch(announceError);
  }

  useEffect(() => {
    const { href } = location;
    const onTurn = (): void => void (location.href === href && relax());
    addEventListener("popstate", onTurn);
    return () => removeEventListener("popstate", onTurn);
  }, []);

  const stand = (changes: { shown?: boolean; page?: string }): void =>
    keepInEntry({ guide: { shown, page: name, from, ...changes } });

  function advance(to: Page | undefined): void {
    if (to) addStep({ guide: { shown, page: to.name, from: page?.name } });
    relax();
  }

  async function next(): Promise<void> {
    if (!page) return;
    const asked = entry.peek();
    const { errors: [error], pages: now } = await state.check({
      page: page.name,
    });
    // The person may have turned the page, or left, while it was being checked.
    if (entry.peek() !== asked) return;
    if (!error) {
      advance(now[now.findIndex((other) => other.name === page.name) + 1]);
    } else if (page.allowTurnPageOnError) setObjection(error.reason);
  }

  return {
    page,
    index,
    objection,
    show(wanted) {
      stand({ shown: wanted });
      relax();
    },
    previous() {
      const to = pages[index - 1]?.name;
      if (to === from) return history.back();
      stand({ page: to });
      relax();
    },
    next: () => void next().catch(announceError),
    stay: () => setObjection(undefined),
    goOn: () => advance(pages[index + 1]),
    showErrors({ errors, pages: now }) {
      const wrong = now.find(({ parts }) =>
        errors.some(({ field }) => hasField(parts, field))
      );
      if (wrong) stand({ page: wrong.name });
    },
  };
}
