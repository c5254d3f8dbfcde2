import type {
  BlockTag,
  InlineTag,
  RichElement,
  RichText,
  Tag,
} from "./tree.ts";

const LINK = /^(task|metatask|glossary|table|tree|item)\./;
const MAX_LIST_DEPTH = 8;

interface Style {
  /** How many of its tags are open. */
  count: number;
  readonly href: string;
  /** The element that is taking its text, once the present block has any. */
  element?: RichElement;
}

// Styles are tracked apart from blocks and made into elements only around text. Whatever the order
// of the tags, no block is inside a style, no style is inside itself, and lists hold only items.
export class TreeBuilder {
  readonly root: RichText = [];
  readonly #blocks: RichElement[] = [];
  readonly #styles = new Map<InlineTag | "a", Style>();
  readonly #fill: (text: string) => string;
  #lineStarted = false;
  #spaceOwed = false;

  constructor(fill: (text: string) => string) {
    this.#fill = fill;
  }

  addText(text: string): void {
    if (this.#blocks.at(-1)?.tag === "pre") {
      const lines = text.replace(/\r\n?/g, "\n");
      return this.#add(
        this.#fill(this.#lineStarted ? lines : lines.replace(/^\n/, "")),
      );
    }
    const collapsed = text.replace(/[ \t\n\r\f]+/g, " ");
    if (collapsed.startsWith(" ")) this.#spaceOwed = true;
    this.#add(this.#fill(collapsed.replace(/^ | $/g, "")));
    if (collapsed.endsWith(" ")) this.#spaceOwed = true;
  }

  openLink(href: string): void {
    this.close("a");
    if (LINK.test(href)) this.#styles.set("a", { count: 1, href });
  }

  open(tag: Exclude<Tag, "a">): void {
    if (isStyle(tag)) {
      const style = this.#styles.get(tag) ?? { count: 0, href: "" };
      style.count++;
      this.#styles.set(tag, style);
    } else if (tag === "br") {
      this.#spaceOwed = false;
      this.#add({ tag, children: [] });
      this.#lineStarted = this.#blocks.at(-1)?.tag === "pre";
    } else if (tag === "li") {
      if (!this.#blocks.some(isList)) this.open("ul");
      this.#closeFrom(this.#blocks.findLastIndex(isList) + 1);
      this.#push(tag);
    } else {
      this.#openBlock(tag);
    }
  }

  close(tag: Tag): void {
    if (tag === "a" || isStyle(tag)) return this.#closeStyle(tag);
    const list = this.#blocks.findLastIndex(isList);
    const index = tag === "ul" || tag === "ol"
      ? list
      : this.#blocks.findLastIndex((block) => block.tag === tag);
    if (index >= Math.max(list, 0)) this.#closeFrom(index);
    else this.#spaceOwed = true;
  }

  #openBlock(tag: Exclude<BlockTag, "li"> | "hr"): void {
    // Of the open blocks, only lists and their items can hold another.
    this.#closeFrom(
      this.#blocks.findLastIndex((block) =>
        isList(block) || block.tag === "li"
      ) + 1,
    );
    const element: RichElement = { tag, children: [] };
    if (
      isList(element) && this.#blocks.filter(isList).length >= MAX_LIST_DEPTH
    ) return this.open("li");
    const parent = this.#blocks.at(-1);
    if (parent && isList(parent)) {
      const item = parent.children.at(-1);
      if (typeof item === "object") this.#blocks.push(item);
      else this.#push("li");
    }
    this.#content().push(element);
    if (tag !== "hr") this.#blocks.push(element);
  }

  #closeStyle(tag: InlineTag | "a"): void {
    const closing = this.#styles.get(tag);
    if (!closing || --closing.count > 0) return;
    const styles = [...this.#styles.values()];
    for (const inner of styles.slice(styles.indexOf(closing))) {
      inner.element = undefined;
    }
    this.#styles.delete(tag);
  }

  #closeFrom(depth: number): void {
    this.#blocks.length = depth;
    this.#lineStarted = false;
    for (const style of this.#styles.values()) style.element = undefined;
  }

  #push(tag: BlockTag): void {
    const element: RichElement = { tag, children: [] };
    this.#content().push(element);
    this.#blocks.push(element);
  }

  #content(): RichText {
    return this.#blocks.at(-1)?.children ?? this.root;
  }

  #add(node: string | RichElement): void {
    if (node === "") return;
    const block = this.#blocks.at(-1);
    if (block && isList(block)) this.#push("li");
    if (this.#spaceOwed && this.#lineStarted) {
      const innermost = [...this.#styles.values()].findLast(({ element }) =>
        element
      );
      append(innermost?.element?.children ?? this.#content(), " ");
    }
    let content = this.#content();
    for (const [tag, style] of this.#styles) {
      if (!style.element) {
        style.element = tag === "a"
          ? { tag, href: style.href, children: [] }
          : { tag, children: [] };
        content.push(style.element);
      }
      content = style.element.children;
    }
    append(content, node);
    this.#lineStarted = true;
    this.#spaceOwed = false;
  }
}

function isStyle(tag: Tag): tag is InlineTag {
  return tag === "b" || tag === "i" || tag === "u" || tag === "code";
}

function isList({ tag }: RichElement): boolean {
  return tag === "ul" || tag === "ol";
}

function append(content: RichText, node: string | RichElement): void {
  const last = content.at(-1);
  if (typeof last === "string" && typeof node === "string") {
    content[content.length - 1] = last + node;
  } else content.push(node);
}
