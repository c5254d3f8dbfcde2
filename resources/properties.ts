import { type Origin, ResourceError } from "./resource_error.ts";

/** A value, and the line (from 1) on which its key starts. */
interface Property {
  value: string;
  line: number;
}

const LEADING_BLANKS = /^[ \t\f]+/;
const SEPARATOR = /^[ \t\f]*[=:]?[ \t\f]*/;
const CONTROLS: Readonly<Record<string, string>> = {
  t: "\t",
  n: "\n",
  r: "\r",
  f: "\f",
};

/** Blanks that pasting from a page leaves, and the mark that joining two files does. */
const PASTED_INDENT = /^[ \t\f\u00A0\u200B\u202F\u3000\uFEFF]+/;
const PASTED_KEY =
  /^((?:\\.|[^\\=:\s\u200B])+)[\s\u200B]+([=:])(?:\u00A0(?=\S))?/;

/**
 * Reads what `java.util.Properties.load` reads. `file` is used only in errors. With `pasted`, the
 * blanks that Java would take into a key, where nobody can see them, count as ordinary ones. So
 * does a no-break space that stands for the second blank of `key = value`.
 */
export function parseProperties(
  text: string,
  file: string,
  { pasted } = { pasted: false },
): Map<string, Property> {
  const properties = new Map<string, Property>();
  for (const { value, line } of logicalLines(text, pasted)) {
    const source = pasted ? value.replace(PASTED_KEY, "$1$2") : value;
    const rawKey = source.slice(0, keyLength(source));
    const rawValue = source.slice(rawKey.length).replace(SEPARATOR, "");
    const key = unescape(rawKey, { file, line, key: rawKey });
    properties.set(key, {
      value: unescape(rawValue, { file, line, key }),
      line,
    });
  }
  return properties;
}

function* logicalLines(text: string, pasted: boolean): Generator<Property> {
  // Java makes an entry of a lone backslash on the last line, unless CRLF follows it.
  const lines = text.replace(/(?<!\r)\n$|\r$/, "").split(/\r\n|\r|\n/);
  let value = "";
  let line = 0;
  for (const [index, physical] of lines.entries()) {
    const indent = pasted && value === "" ? PASTED_INDENT : LEADING_BLANKS;
    const content = physical.replace(indent, "");
    if (value === "") {
      if (content === "" || content[0] === "#" || content[0] === "!") continue;
      line = index + 1;
    }
    const continues = endsInEscape(content);
    value += continues ? content.slice(0, -1) : content;
    if (continues && index < lines.length - 1) continue;
    yield { value, line };
    value = "";
  }
}

function endsInEscape(text: string): boolean {
  let backslashes = 0;
  while (text[text.length - 1 - backslashes] === "\\") backslashes++;
  return backslashes % 2 === 1;
}

function keyLength(source: string): number {
  let at = 0;
  while (at < source.length && !"=: \t\f".includes(source.charAt(at))) {
    at += source[at] === "\\" ? 2 : 1;
  }
  return at;
}

function unescape(text: string, origin: Origin): string {
  return text.replace(/\\(u.{0,4}|.)/gs, (escape: string, body: string) => {
    if (body[0] !== "u") return CONTROLS[body] ?? body;
    if (!/^u[0-9a-fA-F]{4}$/.test(body)) {
      throw new ResourceError(
        `bad escape ${escape}: \\u needs four hexadecimal digits`,
        origin,
      );
    }
    return String.fromCharCode(parseInt(body.slice(1), 16));
  });
}
