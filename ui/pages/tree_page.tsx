import type { JSX } from "preact";
import type { PlacedTree } from "../../host/shared/messages/drawn.ts";
import type { TreeModel } from "../../host/shared/messages/views.ts";
import { Segments } from "../nodes/segments.tsx";
import { Shown } from "../nodes/states.tsx";
import { useKept } from "../state/kept.ts";
import { route, setQuery } from "../state/router.ts";
import { t } from "../state/session.ts";
import { onThisServer, useTitle } from "../state/title.ts";
import { Needs } from "./needs.tsx";
import { TreePane, useTree } from "./tree_pane.tsx";
import { ShownPage } from "./unready.tsx";

function TreeChoice(
  { model, onChoose }: { model: TreeModel; onChoose: (tree: string) => void },
): JSX.Element | null {
  if (model.trees.length < 2) return null;
  return (
    <Segments
      label={t("tree.choose")}
      options={model.trees}
      chosen={model.tree}
      onChoose={onChoose}
    />
  );
}

export function TreePage({ name }: { name: string }): JSX.Element {
  const { query } = route.value;
  const state = useTree({
    name,
    tree: query.get("tree") ?? undefined,
    root: query.get("root") ?? undefined,
  });
  useTitle(onThisServer(state.seen.model?.title));
  return (
    <div class="page fill">
      <Needs kind="tree" name={name} />
      <ShownPage seen={state.seen}>
        {(model) => (
          <>
            <header class="page-header">
              <h1>{model.title}</h1>
              <TreeChoice
                model={model}
                onChoose={(tree) => setQuery({ tree })}
              />
            </header>
            <TreePane model={model} state={state} />
          </>
        )}
      </ShownPage>
    </div>
  );
}

/** A TreeView inside another view. */
export function EmbeddedTree({ placed }: { placed: PlacedTree }): JSX.Element {
  const [picked, pick] = useKept<string | undefined>(
    `tree of ${placed.name} ${placed.root}`,
    undefined,
  );
  const state = useTree({ ...placed, tree: placed.tree ?? picked });
  return (
    <div class="embedded embedded-tree">
      <Shown seen={state.seen}>
        {(model) => (
          <>
            {placed.tree === undefined && (
              <TreeChoice model={model} onChoose={pick} />
            )}
            <TreePane model={model} state={state} />
          </>
        )}
      </Shown>
    </div>
  );
}
