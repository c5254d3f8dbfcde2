import * as z from "zod";
import type { LinkTarget } from "./link_target.ts";
import { type Timeline, TimelineNode } from "./timeline.ts";
import { Tone } from "./tone.ts";

export { type LinkTarget, Tone };

type Scalar = string | number | bigint | boolean;
type ItemName = { readonly category: string; readonly selector: string };

/** Readings over time, evenly spaced, with the newest at the right. */
export interface Chart {
  readonly title: string;
  /** The present reading in words. It stands for the picture to those who cannot see it. */
  readonly text: string;
  readonly detail?: string;
  /** One or two lines. `text` is shown in the legend, after the label. */
  readonly series: readonly {
    readonly label: string;
    readonly values: readonly number[];
    readonly text?: string;
  }[];
  /** The value at the top, and the same in words. The bottom is 0. */
  readonly max: number;
  readonly maxText: string;
  /** How many values fill the width, and that time in words. */
  readonly span: number;
  readonly spanText: string;
  readonly tone?: Tone;
}

/** An icon beside a title and a line of detail. */
export interface Caption {
  readonly title: string;
  readonly detail?: string;
  readonly icon: string;
}

/** What selecting and activating a node of a TreeView do. Both are `itemView` unless set. */
export interface TreeReactions {
  /**
   * What shows beside the tree: the Item's view, nothing, or what `renderAdditionalInfo` gives for
   * the Item. Its class must be in the plugin that has the Category.
   */
  readonly onSelect?: "itemView" | "nothing" | { readonly renderer: string };
  /**
   * What Enter or a double click does: opens the Item's page, opens or closes the node, nothing, or
   * follows a link, in which `{selector}` stands for the Item's selector.
   */
  readonly onActivate?: "itemView" | "toggle" | "nothing" | {
    readonly open: LinkTarget;
  };
}

/** How a TreeView is placed in a page. */
export interface TreePlacement extends TreeReactions {
  /** The one tree to show, by name or number. Without it, the person can choose. */
  readonly tree?: string;
  /** The selector of the one Item to start from. */
  readonly root?: string;
  /** Other reactions for the nodes of single Categories. */
  readonly categories?: Readonly<Record<string, TreeReactions>>;
}

/** Something to draw. A string is always plain text, never markup. */
export type Node =
  | string
  | {
    readonly type: "text";
    readonly text: string;
    readonly tone?: Tone;
    readonly mono?: boolean;
  }
  | {
    readonly type: "richText";
    readonly markup: string;
    readonly args: readonly Scalar[];
  }
  | { readonly type: "link"; readonly target: string; readonly text: string }
  | {
    readonly type: "icon";
    readonly name: string;
    readonly label?: string;
    readonly tone?: Tone;
  }
  | { readonly type: "badge"; readonly text: string; readonly tone?: Tone }
  | {
    readonly type: "meter";
    readonly value: number;
    readonly text: string;
    readonly tone?: Tone;
  }
  | {
    readonly type: "fields";
    readonly fields: readonly (readonly [string, Node])[];
  }
  | {
    readonly type: "table";
    readonly columns: readonly string[];
    readonly rows: readonly (readonly Node[])[];
  }
  | {
    readonly type: "stack";
    readonly children: readonly Node[];
    readonly row?: boolean;
  }
  | { readonly type: "section"; readonly title: string; readonly child: Node }
  | {
    readonly type: "itemTable";
    readonly category: string;
    readonly parent?: ItemName;
  }
  | ({ readonly type: "treeView"; readonly name: string } & TreePlacement)
  | { readonly type: "run"; readonly id: string }
  | ({ readonly type: "chart" } & Chart)
  | ({ readonly type: "timeline" } & Timeline)
  | { readonly type: "grid"; readonly children: readonly Node[] }
  | {
    readonly type: "panel";
    readonly title: string;
    readonly child: Node;
    readonly aside?: Node;
  }
  | ({ readonly type: "header"; readonly aside?: Node } & Caption)
  | (
    & { readonly type: "card"; readonly tone?: Tone; readonly target?: string }
    & Caption
  )
  | { readonly type: "shelf"; readonly category: string }
  | {
    readonly type: "slot";
    readonly name: string;
    readonly empty: Node;
    readonly about?: string;
  };

const text = z.string().max(1_000_000);
const tone = Tone.optional();
const caption = { title: text, detail: text.optional(), icon: text };
const MAX_POINTS = 2000;
const reactions = {
  onSelect: z.union([
    z.enum(["itemView", "nothing"]),
    z.object({ renderer: text }),
  ]).optional(),
  onActivate: z.union([
    z.enum(["itemView", "toggle", "nothing"]),
    // Whoever draws it says so if it leads nowhere, as for any link.
    z.object({ open: text as z.ZodType as z.ZodType<LinkTarget, LinkTarget> }),
  ]).optional(),
};

/** The closed vocabulary: whatever a plugin asks to have drawn must pass this. */
export const Node: z.ZodType<Node, Node> = z.lazy(() =>
  z.union([
    text,
    z.discriminatedUnion("type", [
      z.object({
        type: z.literal("text"),
        text,
        tone,
        mono: z.boolean().optional(),
      }),
      z.object({
        type: z.literal("richText"),
        markup: text,
        args: z.array(z.union([text, z.number(), z.bigint(), z.boolean()]))
          .readonly(),
      }),
      z.object({ type: z.literal("link"), target: text, text }),
      z.object({
        type: z.literal("icon"),
        name: text,
        label: text.optional(),
        tone,
      }),
      z.object({ type: z.literal("badge"), text, tone }),
      z.object({ type: z.literal("meter"), value: z.number(), text, tone }),
      z.object({
        type: z.literal("fields"),
        fields: z.array(z.tuple([text, Node]).readonly()).readonly(),
      }),
      z.object({
        type: z.literal("table"),
        columns: z.array(text).readonly(),
        rows: z.array(z.array(Node).readonly()).readonly(),
      }),
      z.object({
        type: z.literal("stack"),
        children: z.array(Node).readonly(),
        row: z.boolean().optional(),
      }),
      z.object({ type: z.literal("section"), title: text, child: Node }),
      z.object({
        type: z.literal("itemTable"),
        category: text,
        parent: z.object({ category: text, selector: text }).optional(),
      }),
      z.object({
        type: z.literal("treeView"),
        name: text,
        tree: text.optional(),
        root: text.optional(),
        ...reactions,
        categories: z.record(text, z.object(reactions)).optional(),
      }),
      z.object({ type: z.literal("run"), id: text }),
      z.object({
        type: z.literal("chart"),
        title: text,
        text,
        detail: text.optional(),
        series: z.array(z.object({
          label: text,
          values: z.array(z.number()).max(MAX_POINTS).readonly(),
          text: text.optional(),
        })).min(1).max(2).readonly(),
        max: z.number().positive(),
        maxText: text,
        span: z.int().min(2).max(MAX_POINTS),
        spanText: text,
        tone,
      }),
      TimelineNode,
      z.object({ type: z.literal("grid"), children: z.array(Node).readonly() }),
      z.object({
        type: z.literal("panel"),
        title: text,
        child: Node,
        aside: Node.optional(),
      }),
      z.object({
        type: z.literal("header"),
        ...caption,
        aside: Node.optional(),
      }),
      z.object({
        type: z.literal("card"),
        ...caption,
        tone,
        target: text.optional(),
      }),
      z.object({ type: z.literal("shelf"), category: text }),
      z.object({
        type: z.literal("slot"),
        name: text,
        empty: Node,
        about: text.optional(),
      }),
    ]),
  ])
);
