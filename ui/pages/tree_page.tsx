import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { TreeRow } from "../../host/wire/views.ts";
import { Shown } from "../nodes/states.tsx";
import { route, setQuery, useTitle } from "../state/router.ts";
import { t } from "../state/session.ts";
import { useView } from "../state/use_view.ts";
import { Tree } from "../table/tree.tsx";
import { useStretch } from "../table/use_window.ts";
import { ItemView } from "./item_page.tsx";

type Chosen = Pick<TreeRow, "key" | "category" | "selector">;

/** How each tree was left, so that coming back from an Item or a Task finds it the same. */
const places = new Map<string, { toggled: string[]; chosen?: Chosen }>();

export function TreePage({ name }: { name: string }): JSX.Element {
  const { query } = route.value;
  const [tree, root] = [
    query.get("tree") ?? undefined,
    query.get("root") ?? undefined,
  ];
  const placeKey = JSON.stringify([name, tree, root]);
  const [, redraw] = useState({});
  const { toggled = [], chosen } = places.get(placeKey) ?? {};
  const update = (changes: { toggled?: string[]; chosen?: Chosen }): void => {
    places.set(placeKey, { toggled: [], ...places.get(placeKey), ...changes });
    redraw({});
  };
  const [stretch, setStretch] = useStretch();
  const seen = useView("tree", { name, tree, root, toggled, ...stretch });
  useTitle(seen.model?.title);
  return (
    <div class="page fill">
      <Shown seen={seen}>
        {(model) => (
          <>
            <header class="page-header">
              <h1>{model.title}</h1>
              {model.trees.length > 1 && (
                <div
                  class="segments"
                  role="group"
                  aria-label={t("tree.choose")}
                >
                  {model.trees.map(({ name, label }) => (
                    <button
                      key={name}
                      type="button"
                      aria-pressed={name === model.tree}
                      onClick={() => setQuery({ tree: name })}
                    >
                      {label}
                    </button>
                  ))}
                </div>
              )}
            </header>
            <div class="split" style={model.look}>
              <div class="panel">
                {model.total === 0
                  ? <p class="empty">{t("table.empty")}</p>
                  : (
                    <Tree
                      key={model.tree}
                      model={model}
                      selected={chosen?.key}
                      onSelect={(row) => update({ chosen: row })}
                      onToggle={({ key }) =>
                        update({
                          toggled: [
                            ...new Set(toggled).symmetricDifference(
                              new Set([key]),
                            ),
                          ],
                        })}
                      onStretch={setStretch}
                    />
                  )}
              </div>
              <div class="detail">
                {chosen
                  ? (
                    <ItemView
                      key={chosen.key}
                      category={chosen.category}
                      selector={chosen.selector}
                      beside
                    />
                  )
                  : <p class="empty">{t("tree.hint")}</p>}
              </div>
            </div>
          </>
        )}
      </Shown>
    </div>
  );
}
