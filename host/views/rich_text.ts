import { Parser } from "htmlparser2";
import {
  formatMessageParts,
  type FormattedArgument,
} from "../../resources/mod.ts";

type InlineTag = "b" | "i" | "u" | "code";
type BlockTag = "p" | "h3" | "pre" | "ul" | "ol" | "li";
type Tag = RichElement["tag"];

/** Text and allow-listed elements. Strings are always text, never markup. */
export type RichText = (string | RichElement)[];

/** An element of rich text. An `href` is a LinkTarget. */
export type RichElement =
  | { tag: InlineTag | BlockTag | "br" | "hr"; children: RichText }
  | { tag: "a"; href: string; children: RichText };

type Token =
  | { kind: "text"; text: string }
  | { kind: "open" | "close"; name: string; source: string };

const LINK = /^(task|metatask|glossary|table|tree|item)\./;
const MAX_LIST_DEPTH = 8;
const MAX_TAG_LENGTH = 2000;

const SPELLINGS: Readonly<Record<Tag, string>> = {
  a: "a",
  b: "b strong",
  i: "i em cite dfn var",
  u: "u ins",
  code: "code tt kbd samp",
  p: "p",
  h3: "h1 h2 h3 h4 h5 h6",
  pre: "pre",
  ul: "ul menu dir",
  ol: "ol",
  li: "li",
  br: "br",
  hr: "hr",
};
const TAGS: ReadonlyMap<string, Tag> = new Map(
  Object.entries(SPELLINGS).flatMap(([tag, names]) =>
    names.split(" ").map((name) => [name, tag as Tag])
  ),
);
const BLOCKS: ReadonlySet<Tag> = new Set([
  "p",
  "h3",
  "pre",
  "ul",
  "ol",
  "li",
  "hr",
]);
/** Elements whose content is not prose. */
const HIDDEN =
  /^(script|style|template|title|iframe|object|applet|noscript|noembed|noframes|textarea|select|svg|math)$/;
/** Elements that are dropped, but whose neighbouring words must not run together. */
const SEPARATING =
  /^(div|center|blockquote|address|section|table|caption|tr|td|th|dl|dt|dd)$/;

const TAG =
  /^<(\/?)([a-z][a-z\d:-]*)(?:[\s/](?:=\s*"[^"]*"|=\s*'[^']*'|=(?!\s*["'])|[^<>=])*)?>/i;
const COMMENT = /<!--.*?(?:-->|$)|<[!?][a-z[][^<>]*>/isy;

// Unicode noncharacters stand in for the arguments while the markup is parsed.
const PLACEHOLDER = /\ufdd0(\d+)\ufdd1/g;

/** Reads loose HTML. Blanks collapse as in a browser, and anything malformed stays as text. */
export function parseRichText(html: string): RichText {
  return build(html, []);
}

/**
 * Fills in a `MessageFormat` pattern that holds markup. Arguments are text wherever they land, and
 * a number in an `href` is not localised. With no arguments the pattern is plain markup.
 */
export function formatRichText(
  pattern: string,
  args: readonly (string | number | bigint | boolean)[],
  locale: string,
): RichText {
  if (args.length === 0) return parseRichText(pattern);
  const values: FormattedArgument[] = [];
  const html = formatMessageParts(pattern, args, locale).map((part) =>
    typeof part === "string" ? part : `\ufdd0${values.push(part) - 1}\ufdd1`
  );
  return build(html.join(""), values);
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

function build(html: string, values: readonly FormattedArgument[]): RichText {
  const fill = (text: string, form: keyof FormattedArgument): string =>
    text.replace(
      PLACEHOLDER,
      (mark: string, index: string) => values[Number(index)]?.[form] ?? mark,
    );
  const tree = new TreeBuilder((text) => fill(text, "text"));
  for (const token of tokenize(html)) {
    if (token.kind === "text") {
      tree.addText(decodeEntities(token.text));
      continue;
    }
    const tag = TAGS.get(token.name);
    if (!tag) {
      if (SEPARATING.test(token.name)) tree.addText(" ");
    } else if (token.kind === "close") tree.close(tag);
    else if (tag === "a") tree.openLink(fill(hrefOf(token.source), "literal"));
    else tree.open(tag);
  }
  return withoutEmptyBlocks(tree.root);
}

// An HTML tokenizer would swallow the words after a stray "<", so tags are found here and only
// their attributes and the entities are left to the library.
function* tokenize(html: string): Generator<Token> {
  const closed = new Set(
    html.match(/(?<=<\/)[a-z\d]+/gi)?.map((name) => name.toLowerCase()),
  );
  const tagAt = (at: number): RegExpExecArray | null =>
    TAG.exec(html.slice(at, at + MAX_TAG_LENGTH));
  let done = 0;
  for (
    let at = html.indexOf("<");
    at >= 0;
    at = html.indexOf("<", Math.max(done, at + 1))
  ) {
    const before: Token = { kind: "text", text: html.slice(done, at) };
    const tag = tagAt(at);
    const typo = /^<([a-z\d]+)</i.exec(html.slice(at, at + 10))?.[1]
      ?.toLowerCase();
    COMMENT.lastIndex = at;
    if (tag) {
      const [source, slash, spelling = ""] = tag;
      const name = spelling.toLowerCase();
      yield before;
      yield { kind: slash ? "close" : "open", name, source };
      done = at + source.length;
      if (!slash && HIDDEN.test(name)) {
        done = endOfHidden(html, { name, source, from: done });
      }
    } else if (typo && TAGS.has(typo) && closed.has(typo)) {
      // "<B<" is "<B>" mistyped, unless its second "<" starts a tag of its own.
      yield before;
      yield { kind: "open", name: typo, source: `<${typo}>` };
      done = at + 1 + typo.length;
      if (!tagAt(done)) done++;
    } else if (COMMENT.test(html)) {
      done = COMMENT.lastIndex;
      yield before;
    }
  }
  yield { kind: "text", text: html.slice(done) };
}

function endOfHidden(
  html: string,
  { name, source, from }: { name: string; source: string; from: number },
): number {
  if (source.endsWith("/>") && (name === "svg" || name === "math")) return from;
  const closing = new RegExp(`</${name}(?:\\s[^<>]*)?>`, "gi");
  closing.lastIndex = from;
  return closing.test(html) ? closing.lastIndex : html.length;
}

function decodeEntities(text: string): string {
  if (!text.includes("&")) return text;
  let decoded = "";
  new Parser({ ontext: (part: string) => decoded += part }).end(
    text.replaceAll("<", "&lt;"),
  );
  return decoded;
}

function hrefOf(tag: string): string {
  let href = "";
  new Parser({ onopentag: (_name, attributes) => href = attributes.href ?? "" })
    .end(tag);
  return href.trim();
}

function withoutEmptyBlocks(rich: RichText): RichText {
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

interface Style {
  /** How many of its tags are open. */
  count: number;
  readonly href: string;
  /** The element that is taking its text, once the present block has any. */
  element?: RichElement;
}

// Styles are tracked apart from blocks and made into elements only around text. Whatever the order
// of the tags, no block is inside a style, no style is inside itself, and lists hold only items.
class TreeBuilder {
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

function isBlock(
  node: string | RichElement,
): node is RichElement & { tag: BlockTag | "hr" } {
  return typeof node !== "string" && BLOCKS.has(node.tag);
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
