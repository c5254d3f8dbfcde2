import { Parser } from "htmlparser2";
import type { Tag } from "./tree.ts";

type Token =
  | { kind: "text"; text: string }
  | { kind: "open" | "close"; name: string; source: string };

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
export const TAGS: ReadonlyMap<string, Tag> = new Map(
  Object.entries(SPELLINGS).flatMap(([tag, names]) =>
    names.split(" ").map((name) => [name, tag as Tag])
  ),
);
/** Elements whose content is not prose. */
const HIDDEN =
  /^(script|style|template|title|iframe|object|applet|noscript|noembed|noframes|textarea|select|svg|math)$/;

const TAG =
  /^<(\/?)([a-z][a-z\d:-]*)(?:[\s/](?:=\s*"[^"]*"|=\s*'[^']*'|=(?!\s*["'])|[^<>=])*)?>/i;
const COMMENT = /<!--.*?(?:-->|$)|<[!?][a-z[][^<>]*>/isy;

// An HTML tokenizer would swallow the words after a stray "<", so tags are found here and only
// their attributes and the entities are left to the library.
export function* tokenize(html: string): Generator<Token> {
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

export function decodeEntities(text: string): string {
  if (!text.includes("&")) return text;
  let decoded = "";
  new Parser({ ontext: (part: string) => decoded += part }).end(
    text.replaceAll("<", "&lt;"),
  );
  return decoded;
}

export function hrefOf(tag: string): string {
  let href = "";
  new Parser({ onopentag: (_name, attributes) => href = attributes.href ?? "" })
    .end(tag);
  return href.trim();
}
