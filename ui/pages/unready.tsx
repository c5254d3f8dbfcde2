// A whole page that has no content yet, or cannot have any.
import { type ComponentChildren, createContext, type JSX } from "preact";
import { useContext } from "preact/hooks";
import { headingOf, Loading, Shown, Trouble } from "../nodes/states.tsx";
import { entry, goBack } from "../state/router.ts";
import { t } from "../state/session.ts";
import { onThisServer, useTitle } from "../state/title.ts";
import type { Seen } from "../state/use_view.ts";

/** What the navigation calls the page in view, if it lists it. */
export const PageName = createContext<string | undefined>(undefined);

export function Unready(
  { problem }: Pick<Seen<never>, "problem">,
): JSX.Element {
  const name = useContext(PageName);
  useTitle(onThisServer(name ?? (problem && headingOf(problem))));
  return (
    <div class={problem ? "unready" : "unready late"}>
      {name && (
        <header class="page-header">
          <h1>{name}</h1>
        </header>
      )}
      {problem
        ? (
          <Trouble problem={problem} level={name ? "h2" : "h1"}>
            <button type="button" class="button" onClick={goBack}>
              {t(entry.value.cameFromInside ? "state.back" : "state.home")}
            </button>
          </Trouble>
        )
        : <Loading />}
    </div>
  );
}

/** `Shown`, for the view that is the page's subject. */
export function ShownPage<Model>(
  { seen, children }: {
    seen: Seen<Model>;
    children: (model: Model) => ComponentChildren;
  },
): JSX.Element {
  return seen.model === undefined
    ? <Unready problem={seen.problem} />
    : <Shown seen={seen}>{children}</Shown>;
}
