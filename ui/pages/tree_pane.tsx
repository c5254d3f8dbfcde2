// A tree with the selected node's detail beside it, on its own page or in a plugin's.
import type { JSX } from "preact";
import type {
  PlacedTree,
  Reactions,
} from "../../host/shared/messages/drawn.ts";
import type { TreeModel, TreeRow } from "../../host/shared/messages/views.ts";
import { Draw } from "../nodes/draw.tsx";
import { Shown } from "../nodes/states.tsx";
import { useKept } from "../state/kept.ts";
import { navigate } from "../state/router.ts";
import { t } from "../state/session.ts";
import { type Seen, useView } from "../state/use_view.ts";
import { Tree } from "../table/tree.tsx";
import { type Stretch, useStretch } from "../table/use_window.ts";
import { ItemView } from "./item_page.tsx";

const SELECTOR = encodeURIComponent("{selector}");

type Chosen = Pick<TreeRow, "key" | "category" | "selector">;

interface Place {
  readonly toggled: string[];
  readonly chosen?: Chosen;
}

interface TreeState {
  readonly placed: PlacedTree;
  readonly seen: Seen<TreeModel>;
  readonly chosen?: Chosen;
  readonly select: (row: TreeRow) => void;
  readonly toggle: (row: TreeRow) => void;
  readonly setStretch: (stretch: Stretch) => void;
}

/** Watches a tree, and keeps which nodes are open and which is selected. */
export function useTree(placed: PlacedTree): TreeState {
  const { name, tree, root } = placed;
  const [place, setPlace] = useKept<Place>(`tree ${name} ${tree} ${root}`, {
    toggled: [],
  });
  const { toggled, chosen } = place;
  const [stretch, setStretch] = useStretch();
  return {
    placed,
    seen: useView("tree", { name, tree, root, toggled, ...stretch }),
    chosen,
    select: ({ key, category, selector }) =>
      setPlace({ ...place, chosen: { key, category, selector } }),
    toggle: ({ key }) =>
      setPlace({
        ...place,
        toggled: [...new Set(toggled).symmetricDifference(new Set([key]))],
      }),
    setStretch,
  };
}

function reactionOf<Event extends keyof Reactions>(
  event: Event,
  { placed, category }: { placed: PlacedTree; category: string },
): NonNullable<Reactions[Event]> | "itemView" {
  return placed.categories?.[category]?.[event] ?? placed[event] ?? "itemView";
}

function activate(row: TreeRow, { placed, toggle }: TreeState): void {
  const reaction = reactionOf("onActivate", { placed, category: row.category });
  if (typeof reaction === "object") {
    const selector = encodeURIComponent(row.selector.toWellFormed());
    navigate(reaction.path.replaceAll(SELECTOR, selector));
  } else if (reaction === "itemView") navigate(row.path);
  else if (reaction === "toggle" && row.expanded !== undefined) toggle(row);
}

function Rendered(
  selected: Omit<Chosen, "key"> & { renderer: string },
): JSX.Element {
  return (
    <Shown seen={useView("page", { selected })}>
      {(model) => model.type === "content" && <Draw node={model.content} />}
    </Shown>
  );
}

function Detail({ placed, chosen }: TreeState): JSX.Element | null {
  if (!chosen) return <p class="empty">{t("tree.hint")}</p>;
  const { key, ...item } = chosen;
  const reaction = reactionOf("onSelect", { placed, category: item.category });
  if (reaction === "nothing") return null;
  return reaction === "itemView"
    ? <ItemView key={key} {...item} beside />
    : <Rendered key={key} {...item} renderer={reaction.renderer} />;
}

function hasDetail({ onSelect, categories = {} }: PlacedTree): boolean {
  return onSelect !== "nothing" ||
    Object.values(categories).some(({ onSelect = "nothing" }) =>
      onSelect !== "nothing"
    );
}

export function TreePane(
  { model, state }: { model: TreeModel; state: TreeState },
): JSX.Element {
  const isSplit = hasDetail(state.placed);
  return (
    <div class={isSplit ? "split" : "split alone"} style={model.look}>
      <div class="panel">
        {model.total === 0 ? <p class="empty">{t("table.empty")}</p> : (
          <Tree
            key={model.tree}
            model={model}
            selected={state.chosen?.key}
            onSelect={state.select}
            onActivate={(row) => activate(row, state)}
            onToggle={state.toggle}
            onStretch={state.setStretch}
          />
        )}
      </div>
      {isSplit && (
        <div class="detail">
          <Detail {...state} />
        </div>
      )}
    </div>
  );
}
