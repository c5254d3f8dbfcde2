import {
  formatMessageParts,
  type FormattedArgument,
} from "../../../resources/mod.ts";
import { decodeEntities, hrefOf, TAGS, tokenize } from "./tokenize.ts";
import { type RichText, withoutEmptyBlocks } from "./tree.ts";
import { TreeBuilder } from "./tree_builder.ts";

/** Elements that are dropped, but whose neighbouring words must not run together. */
const SEPARATING =
  /^(div|center|blockquote|address|section|table|caption|tr|td|th|dl|dt|dd)$/;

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

function build(html: string, values: readonly FormattedArgument[]): RichText {
  const fill = (text: string, form: keyof FormattedArgument): string =>
    text.replace(
      PLACEHOLDER,
      (mark: string, index: string) => values[Number(index)]?.[form] ?? mark,
    );
  // In the query of a table's link, an argument such as `a&b` must stay one value.
  const fillHref = (href: string): string => {
    const [, start = href, query = ""] =
      /^(table\.[^?]*)(\?\w+=.*)$/s.exec(href) ?? [];
    return fill(start, "literal") +
      query.replace(
        PLACEHOLDER,
        (mark) => encodeURIComponent(fill(mark, "literal").toWellFormed()),
      );
  };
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
    else if (tag === "a") tree.openLink(fillHref(hrefOf(token.source)));
    else tree.open(tag);
  }
  return withoutEmptyBlocks(tree.root);
}
