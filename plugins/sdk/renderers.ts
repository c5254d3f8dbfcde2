import type { ResourceStack } from "../../resources/mod.ts";
import type { Item } from "./item.ts";
import type { Node } from "./node.ts";

/** What a renderer is given beside the Item. */
export interface RenderContext {
  /** The field or column; empty where there is none. */
  readonly name: string;
  /** The Category's resources, in the viewer's language. */
  readonly resources: ResourceStack;
}

/**
 * Code that draws Items. Export it from `mod.ts` under the last part of the class name that the
 * resource file gives. Methods are synchronous and depend on the Item alone, since each result is
 * kept until the Item changes.
 */
export interface Renderers {
  /** An ItemView's field whose method is `renderer`. */
  renderField?(item: Item, context: RenderContext): Node;
  /** The middle of an ItemView, or what shows beside a tree's selected node. */
  renderAdditionalInfo?(item: Item, context: RenderContext): Node;
  /** A cell whose method is `stringRenderer`, `richTextRenderer` or `componentRenderer`. */
  renderCell?(item: Item, context: RenderContext): Node;
  /** Orders a column whose sort is `sorter`, or a level of a tree. */
  compare?(a: Item, b: Item, context: RenderContext): number;
  /** The Item's name wherever it appears; undefined leaves it to the resources. */
  renderName?(item: Item, context: RenderContext): string | undefined;
  /** The name of the Item's icon wherever it appears; undefined leaves it to the resources. */
  renderIcon?(item: Item, context: RenderContext): string | undefined;
}
