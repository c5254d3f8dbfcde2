import { useState } from "preact/hooks";
import type { FormModel } from "../../host/wire/views.ts";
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

/** The place in a Guide. It goes by name, since earlier answers may add and remove pages. */
export function useGuide(state: TaskState): Guide {
  const pages = state.model?.pages ?? [];
  const [guided, setGuided] = useState(false);
  const [name, setName] = useState<string | undefined>(undefined);
  const [objection, setObjection] = useState<string | undefined>(undefined);
  const index = Math.max(0, pages.findIndex((page) => page.name === name));
  const page = guided ? pages[index] : undefined;

  function turnTo(to: Page | undefined): void {
    setObjection(undefined);
    if (to) setName(to.name);
    state.check("typed").catch(announceError);
  }

  async function next(): Promise<void> {
    if (!page) return;
    const { errors: [error], pages: now } = await state.check({
      page: page.name,
    });
    if (!error) {
      turnTo(now[now.findIndex((other) => other.name === page.name) + 1]);
    } else if (page.allowTurnPageOnError) setObjection(error.reason);
  }

  return {
    page,
    index,
    objection,
    show(wanted) {
      setGuided(wanted);
      turnTo(undefined);
    },
    previous: () => turnTo(pages[index - 1]),
    next: () => void next().catch(announceError),
    stay: () => setObjection(undefined),
    goOn: () => turnTo(pages[index + 1]),
    showErrors({ errors, pages: now }) {
      const wrong = now.find(({ parts }) =>
        errors.some(({ field }) => hasField(parts, field))
      );
      if (wrong) setName(wrong.name);
    },
  };
}
