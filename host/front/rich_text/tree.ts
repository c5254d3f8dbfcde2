// Rich text as a tree.

export type InlineTag = "b" | "i" | "u" | "code";
export type BlockTag = "p" | "h3" | "pre" | "ul" | "ol" | "li";
export type Tag = RichElement["tag"];

/** Text and allow-listed elements. Strings are always text, never markup. */
export type RichText = (string | RichElement)[];

/** An element of rich text. An `href` is a LinkTarget. */
export type RichElement =
  | { tag: InlineTag | BlockTag | "br" | "hr"; children: RichText }
  | { tag: "a"; href: string; children: RichText };

const BLOCKS: ReadonlySet<Tag> = new Set([
  "p",
  "h3",
  "pre",
  "ul",
  "ol",
  "li",
  "hr",
]);

function isBlock(
  node: string | RichElement,
): node is RichElement & { tag: BlockTag | "hr" } {
  return typeof node !== "string" && BLOCKS.has(node.tag);
}

/** The words alone, with a line end for each `br` and between blocks. */
export function plainText(rich: RichText): string {
  let text = "";
  let afterBlock = false;
  for (const node of rich) {
    const block = isBlock(node);
    const words = typeof node === "string"
      ? node
      : node.tag === "br"
      ? "\n"
      : plainText(node.children);
    if ((block || afterBlock) && words && text && !text.endsWith("\n")) {
      text += "\n";
    }
    text += words;
    afterBlock = block;
  }
  return text;
}

export function withoutEmptyBlocks(rich: RichText): RichText {
  const kept: RichText = [];
  let dropped = false;
  for (const node of rich) {
    if (isBlock(node) && node.tag !== "hr") {
      node.children = withoutEmptyBlocks(node.children);
      if (plainText(node.children).trim() === "") {
        dropped = true;
        continue;
      }
    }
    // The block that was dropped still ended a line.
    const previous = kept.at(-1);
    if (dropped && previous && !isBlock(previous) && !isBlock(node)) {
      kept.push({ tag: "br", children: [] });
    }
    kept.push(node);
    dropped = false;
  }
  return kept;
}
