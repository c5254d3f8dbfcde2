// The nodes that the browser draws. Paths are relative to the console's root.
import type { Chart, Tone } from "../../../plugins/sdk/node.ts";
import type { Timeline } from "../../../plugins/sdk/timeline.ts";
import type { ItemName } from "./values.ts";

export interface Picture {
  readonly path: string;
  /** Drawn in the colour of the text around it. */
  readonly mono: boolean;
  /** One of Tickbird's own icons comes as SVG elements too, which spares a request for each. */
  readonly shapes?: readonly [
    tag: string,
    attributes: Record<string, string>,
  ][];
  readonly width?: number;
  readonly height?: number;
  readonly tone?: Tone;
  /** Why the icon that was asked for cannot be shown. */
  readonly fault?: string;
}

type RichTag =
  | "p"
  | "b"
  | "i"
  | "u"
  | "code"
  | "pre"
  | "ul"
  | "ol"
  | "li"
  | "br"
  | "hr"
  | "h3";

/** What a tree's nodes do. A `path` holds `{selector}`, encoded, where the Item's selector goes. */
export interface Reactions {
  readonly onSelect?: "itemView" | "nothing" | { readonly renderer: string };
  readonly onActivate?: "itemView" | "toggle" | "nothing" | {
    readonly path: string;
  };
}

/** A TreeView as a page places it. `categories` goes by qualified name. */
export interface PlacedTree extends Reactions {
  readonly name: string;
  readonly tree?: string;
  readonly root?: string;
  readonly categories?: Readonly<Record<string, Reactions>>;
}

/** Where a timeline's marks and links lead, or why they lead nowhere. */
type Leading<Parts extends readonly unknown[] | undefined> =
  readonly (NonNullable<Parts>[number] & { path?: string; fault?: string })[];

export interface DrawnTimeline extends Timeline {
  readonly marks?: Leading<Timeline["marks"]>;
  readonly links?: Leading<Timeline["links"]>;
}

/** A Node with its markup parsed, and its links and icons resolved. */
export type Drawn =
  | string
  | { type: "text"; text: string; tone?: Tone; mono?: boolean }
  | { type: "richText"; children: Drawn[] }
  | { type: "element"; tag: RichTag; children: Drawn[] }
  | { type: "link"; path: string; children: Drawn[] }
  | { type: "glossary"; definition: Drawn; children: Drawn[] }
  | { type: "icon"; picture: Picture; label?: string }
  | { type: "badge"; text: string; tone?: Tone }
  | { type: "meter"; value: number; text: string; tone?: Tone }
  | { type: "fields"; fields: [Drawn, Drawn][] }
  | { type: "table"; columns: readonly string[]; rows: Drawn[][] }
  | { type: "stack"; children: Drawn[]; row?: boolean }
  | { type: "section"; title: string; child: Drawn }
  | { type: "itemTable"; category: string; parent?: ItemName }
  | ({ type: "treeView" } & PlacedTree)
  | { type: "run"; id: string }
  | ({ type: "chart" } & Chart)
  | ({ type: "timeline" } & DrawnTimeline)
  | { type: "grid"; children: Drawn[] }
  | { type: "panel"; title: string; child: Drawn; aside?: Drawn }
  | {
    type: "header";
    title: string;
    detail?: string;
    icon: Picture;
    aside?: Drawn;
  }
  | {
    type: "card";
    title: string;
    detail?: string;
    icon: Picture;
    tone?: Tone;
    path?: string;
  }
  | { type: "shelf"; category: string }
  /** `parts` are the classes that fill it. Each is a live view of its own. */
  | {
    type: "slot";
    name: string;
    parts: string[];
    empty: Drawn;
    about?: string;
  }
  | { type: "fault"; reason: string };
