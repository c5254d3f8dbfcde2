import type { Attribute } from "./item.ts";
import type {
  Caption,
  Chart,
  LinkTarget,
  Node,
  Tone,
  TreePlacement,
} from "./node.ts";
import type { Timeline } from "./timeline.ts";

/** Which rows of a table a link leads to. */
interface TableNarrowing {
  /** Words that must all appear in a row. */
  readonly filter?: string;
  /** Only the children of this Item, as for `itemTable`. */
  readonly parent?: { readonly category: string; readonly selector: string };
  /** Values for the filters of a paged Category, by name. */
  readonly filters?: Readonly<Record<string, string>>;
}

function narrowed(
  target: LinkTarget,
  { filter, parent, filters }: TableNarrowing,
): string {
  const query = new URLSearchParams(filters);
  if (filter) query.set("filter", filter);
  if (parent) query.set("parent", `${parent.category}/${parent.selector}`);
  if (query.size === 0) return target;
  if (!target.startsWith("table.")) {
    throw new TypeError(
      `Only a link to a table takes a filter or parent, not ${target}`,
    );
  }
  return `${target}${target.includes("?") ? "&" : "?"}${query}`;
}

/** Makes Nodes. No plugin code runs in the browser: a plugin describes, and Tickbird draws. */
export const ui = {
  /** Text with a tone or a fixed-width font. For plain text, a string will do. */
  text: (text: string, look: { tone?: Tone; mono?: boolean } = {}): Node => (
    { type: "text", text, ...look }
  ),
  /** Loose HTML as a MessageFormat. Pass values as `args`, which always stay text. */
  richText: (markup: string, ...args: Attribute[]): Node => ({
    type: "richText",
    markup,
    args,
  }),
  /** A link to a Task, Taskset, glossary entry, table, tree or Item. `rows` narrows a table. */
  link: (
    target: LinkTarget,
    text: string,
    rows: TableNarrowing = {},
  ): Node => ({
    type: "link",
    target: narrowed(target, rows),
    text,
  }),
  /** An icon by name, with a label for those who cannot see it. */
  icon: (name: string, look: { label?: string; tone?: Tone } = {}): Node => (
    { type: "icon", name, ...look }
  ),
  /** A short state, such as "Locked". */
  badge: (text: string, tone?: Tone): Node => ({ type: "badge", text, tone }),
  /** A bar filled from 0 to 1, with its reading in words. */
  meter: (value: number, look: { text: string; tone?: Tone }): Node => (
    { type: "meter", value, ...look }
  ),
  /** Labels with their values. */
  fields: (fields: readonly (readonly [string, Node])[]): Node => ({
    type: "fields",
    fields,
  }),
  /** A small fixed table. For Items, use `itemTable`. */
  table: (
    columns: readonly string[],
    rows: readonly (readonly Node[])[],
  ): Node => (
    { type: "table", columns, rows }
  ),
  /** Nodes one below the other. */
  stack: (...children: Node[]): Node => ({ type: "stack", children }),
  /** Nodes side by side. */
  row: (...children: Node[]): Node => ({ type: "stack", children, row: true }),
  /** A Node under a heading. */
  section: (title: string, child: Node): Node => ({
    type: "section",
    title,
    child,
  }),
  /** The live ItemTable of a Category or, with `parent`, of an Association. */
  itemTable: (
    category: string,
    parent?: { category: string; selector: string },
  ): Node => (
    { type: "itemTable", category, parent }
  ),
  /** The live TreeView that `tree/<name>P.properties` describes. */
  treeView: (name: string, placement: TreePlacement = {}): Node => (
    { type: "treeView", name, ...placement }
  ),
  /** The steps of a run, with Undo where it is possible. */
  run: (id: string): Node => ({ type: "run", id }),
  /** A line chart in a panel, under its present reading. */
  chart: (chart: Chart): Node => ({ type: "chart", ...chart }),
  /** Charts of the past, which a person can zoom. It is for the page of a `pageRenderer`. */
  timeline: (timeline: Timeline): Node => ({ type: "timeline", ...timeline }),
  /** Nodes in columns of equal width, which wrap on a narrow screen. */
  grid: (...children: Node[]): Node => ({ type: "grid", children }),
  /** A Node in a box under a heading. `aside`, such as a link, is beside the heading. */
  panel: (
    title: string,
    child: Node,
    { aside }: { aside?: Node } = {},
  ): Node => (
    { type: "panel", title, child, aside }
  ),
  /** A page's main heading. As the first Node of a page's stack, it replaces the plain title. */
  header: (header: Caption & { aside?: Node }): Node => ({
    type: "header",
    ...header,
  }),
  /** One matter, which leads to `target` if there is one. */
  card: (card: Caption & { tone?: Tone; target?: LinkTarget }): Node => ({
    type: "card",
    ...card,
  }),
  /** Buttons for those Tasks of a Category's shelf that take no operands and that the viewer may run. */
  shelf: (category: string): Node => ({ type: "shelf", category }),
  /**
   * A place that any plugin may add to, by naming classes with `renderPage` as
   * `Plugin.slot.<name><n>`. `empty` shows while none of them draws a card or a panel. `about`,
   * such as the selector of the page's Item, is passed on to them.
   */
  slot: (
    name: string,
    empty: Node,
    options: { about?: string } = {},
  ): Node => ({ type: "slot", name, empty, ...options }),
} as const;
