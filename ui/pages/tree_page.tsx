import type { JSX } from "preact";
import type { TreeRow } from "../../host/shared/messages/views.ts";
import { Segments } from "../nodes/segments.tsx";
import { useKept } from "../state/kept.ts";
import { route, setQuery } from "../state/router.ts";
import { t } from "../state/session.ts";
import { onThisServer, useTitle } from "../state/title.ts";
import { useView } from "../state/use_view.ts";
import { Tree } from "../table/tree.tsx";
import { useStretch } from "../table/use_window.ts";
import { ItemView } from "./item_page.tsx";
import { ShownPage } from "./unready.tsx";

type Chosen = Pick<TreeRow, "key" | "category" | "selector">;

interface Place {
  readonly toggled: string[];
  readonly chosen?: Chosen;
}

export function TreePage({ name }: { name: string }): JSX.Element {
  const { query } = route.value;
  const [tree, root] = [
    query.get("tree") ?? undefined,
    query.get("root") ?? undefined,
  ];
  const [place, setPlace] = useKept<Place>(`tree ${tree} ${root}`, {
    toggled: [],
  });
  const { toggled, chosen } = place;
  const update = (changes: Partial<Place>): void =>
    setPlace({ ...place, ...changes });
  const [stretch, setStretch] = useStretch();
  const seen = useView("tree", { name, tree, root, toggled, ...stretch });
  useTitle(onThisServer(seen.model?.title));
  return (
    <div class="page fill">
      <ShownPage seen={seen}>
        {(model) => (
          <>
            <header class="page-header">
              <h1>{model.title}</h1>
              {model.trees.length > 1 && (
                <Segments
                  label={t("tree.choose")}
                  options={model.trees}
                  chosen={model.tree}
                  onChoose={(tree) => setQuery({ tree })}
                />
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
                      onSelect={({ key, category, selector }) =>
                        update({ chosen: { key, category, selector } })}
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
      </ShownPage>
    </div>
  );
}
