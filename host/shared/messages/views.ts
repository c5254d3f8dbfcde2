// The models that the host sends and the browser draws. Paths are relative to the console's root.
import type { Tone } from "../../../plugins/sdk/node.ts";
import type { Drawn, Picture } from "./drawn.ts";
import type { Page, Part } from "./form.ts";
import type { Pending, Preview, Run, ShownFile } from "./run.ts";
import type { WireProblem } from "./values.ts";

/** CSS properties that resources set. The host makes every value. */
export type Look = Readonly<Record<string, string | undefined>>;

/** How an Item appears wherever it does. */
export interface Face {
  readonly selector: string;
  readonly name: string;
  readonly icon: Picture;
  readonly path: string;
  /** Why the NameRenderer gave no name. */
  readonly fault?: string;
}

export interface Link {
  readonly label: string;
  readonly path: string;
  readonly icon?: Picture;
  readonly description?: string;
}

export interface TaskLink extends Link {
  readonly name: string;
  readonly takesOperands: boolean;
  readonly destructive: boolean;
  /** Why this person cannot run it. */
  readonly barred?: string;
}

/** A stretch of a long list. */
export interface Window<Row> {
  readonly total: number;
  readonly offset: number;
  readonly rows: Row[];
}

export interface Column {
  readonly name: string;
  readonly label: string;
  readonly width: number;
  readonly align: "left" | "center" | "right";
  readonly sortable: boolean;
}

export interface TableModel extends Window<Face & { cells: Drawn[] }> {
  readonly category: string;
  readonly title: string;
  readonly heading: string;
  readonly intro?: Drawn;
  readonly emptyText?: string;
  readonly columns: Column[];
  /** A column's name, after `-` if descending. */
  readonly sort?: string;
  /** Why the rows are not in that order. */
  readonly fault?: string;
  readonly subset?: string;
  readonly subsets: { name: string; label: string; count: number }[];
}

export interface ItemModel extends Face {
  readonly category: Link & { name: string };
  readonly title: string;
  readonly heading: string;
  readonly fields: Drawn;
  readonly additionalInfo?: Drawn;
  readonly look: Look;
}

export interface ShelfModel {
  /** The chosen Items that still exist, and those that do not. */
  readonly selectors: string[];
  readonly gone: string[];
  readonly tasks: TaskLink[];
  /** Whether the Category has Tasks at all, so that selecting Items is of use. */
  readonly selectable: boolean;
}

export interface TreeRow extends Face {
  /** The selectors from the root down to this node, as JSON. */
  readonly key: string;
  readonly category: string;
  readonly level: number;
  /** The index of the parent's row. */
  readonly parent?: number;
  readonly position: number;
  readonly siblings: number;
  /** Undefined at the last level. */
  readonly expanded?: boolean;
  /** The state for which it blinks. */
  readonly blinks?: string;
}

export interface TreeModel extends Window<TreeRow> {
  readonly title: string;
  readonly tree: string;
  readonly trees: { name: string; label: string }[];
  readonly look: Look;
  readonly rowHeight: number;
  readonly toolTip?: string;
  readonly blink: { onMs: number; offMs: number };
  readonly openedIcon: Picture;
  readonly closedIcon: Picture;
}

/** How many of a table's Items need attention. */
export interface Badge {
  readonly count: number;
  /** That of the worst among them. */
  readonly tone: Tone;
  /** The count in words. */
  readonly label: string;
}

export interface NavigationModel {
  readonly tocTitle: Drawn;
  readonly toc: (Link | "separator")[];
  readonly sections: { title: string; links: (Link & { pages?: Link[] })[] }[];
  /** By the path of a link. */
  readonly badges: Record<string, Badge>;
  readonly buttons: string[];
  readonly look: Look;
  /** What went wrong in InitPlugins. */
  readonly faults: string[];
}

export interface TaskGroup {
  readonly title: string;
  readonly intro?: Drawn;
  readonly tasks: TaskLink[];
  /** Entries that name no Task. */
  readonly faults: string[];
}

export type PageModel =
  & { readonly title: string }
  & (
    | { type: "content"; content: Drawn }
    | { type: "search" }
    | {
      type: "tasks";
      tasksetsText?: Drawn;
      tasksets: Link[];
      groups: TaskGroup[];
    }
  );

export interface SearchModel {
  readonly query: string;
  readonly hits: (Link & { barred?: string })[];
}

/** One step, in words and as it would be typed into a shell. */
export interface StepCaption {
  readonly description: string;
  readonly line: string;
  readonly file?: ShownFile;
}

export interface RunModel {
  readonly run: Run;
  readonly title: string;
  /** The commands have ended, and the expected Item event is awaited. */
  readonly settling: boolean;
  readonly message?: string;
  /** Set while a secret that the run has made waits for this session to take it. */
  readonly hasSecret?: true;
  readonly captions: StepCaption[];
  readonly canUndo: boolean;
  readonly items: Face[];
  readonly category?: Link & { name: string };
  readonly next: TaskLink[];
  readonly pluginGone: boolean;
  /** Why the run's Items cannot be shown. */
  readonly fault?: string;
}

/** The programs that a page needs and the machine lacks. */
export interface NeedsModel {
  readonly missing: { program: string; package: string }[];
  /** The Task that installs their packages, if this person can use one. */
  readonly install?: TaskLink;
}

/** What each live view sends. */
export interface ViewModels {
  table: TableModel;
  item: ItemModel;
  shelf: ShelfModel;
  needs: NeedsModel;
  tree: TreeModel;
  navigation: NavigationModel;
  title: string;
  page: PageModel;
  search: SearchModel;
  itemSearch: SearchModel;
  run: RunModel;
  probation: { pending: Pending[] };
}

export interface ViewEvent {
  readonly id: string;
  /** Among its `rows`, a number stands for the row that had that place in this watch's last model. */
  readonly model?: unknown;
  readonly problem?: WireProblem;
}

export interface ShownPreview extends Preview {
  readonly captions: StepCaption[];
  /** The note that the result will carry or, for an undo, what it would do. */
  readonly warning?: string;
  /** The seconds after which it is reverted unless kept, if nothing else is asked for. Absent if it cannot be. */
  readonly revertAfter?: number;
}

/** A Task's page as its data stands. */
export interface FormModel {
  readonly task: TaskLink;
  readonly title: string;
  readonly intro?: Drawn;
  /** The Task's name, or the title that its code has set. */
  readonly heading: string;
  /** The plugin that it comes from, unless that is a bundled one. */
  readonly from?: string;
  readonly help?: Drawn;
  /** Whether the Task says that it can never be undone. Otherwise each plan shows that. */
  readonly final: boolean;
  /** Whether it has nothing that anyone would want undone, and so needs no warning. */
  readonly harmless: boolean;
  /** The fields whose values a browser must not store. */
  readonly secrets: string[];
  /** The Task's default for the seconds after which it is reverted unless kept. */
  readonly revertAfter: number;
  readonly okLabel?: string;
  readonly operands: Face[];
  /** Set while the Task still needs to be given Items. */
  readonly pick?: { category: string; label: string; multiple: boolean };
  readonly defaults: Record<string, unknown>;
  readonly form: Part<Drawn>[];
  readonly pages: Page<Drawn>[];
  readonly errors: WireProblem[];
  readonly preview?: ShownPreview;
  /** Why OK will be refused whatever the data, such as the lack of root. */
  readonly notice?: string;
}

/** What the browser learns before and at sign-in. */
export interface ShellModel {
  readonly serverName: string;
  readonly user?: { name: string; isAdministrator: boolean };
  /** In place of `user`: the name of someone who must first set up a second factor. */
  readonly enrolling?: string;
  readonly locale: string;
  readonly languages: { locale: string; name: string }[];
  /** By key. Quoting is undone, and `{0}` and `{1}` are left to be filled. */
  readonly strings: Record<string, string>;
  readonly unprivileged?: string;
  readonly root?: string;
  readonly practice: boolean;
}
