import { type Entry, entryText } from "./entry.ts";
import { type Origin, ResourceError } from "./resource_error.ts";

// Limits count the characters of every definition read. That bounds the work as well as the
// result, even where a vast expansion comes to nothing.
const MAX_READ_PER_TEXT = 500_000;
const MAX_READ_IN_ALL = 10_000_000;
const MAX_DEPTH = 100;

/**
 * Replaces `${NAME}` with the value of the resource NAME; a name may itself hold macros.
 * Substituted text is not scanned again, and a `${` that is never closed is plain text.
 * One expander has one allowance, so share it across a file and not across look-ups.
 */
export class MacroExpander {
  readonly #find: (name: string) => Entry | undefined;
  #read = 0;

  constructor(find: (name: string) => Entry | undefined) {
    this.#find = find;
  }

  /** Resolves the macros in `text`, which is the key or the value of the entry at `origin`. */
  expand(text: string, origin: Origin): string {
    const limit = Math.min(this.#read + MAX_READ_PER_TEXT, MAX_READ_IN_ALL);
    const active: string[] = [];

    const resolve = (name: string, user: Origin): string => {
      const definition = this.#find(name);
      if (!definition) {
        throw new ResourceError(`macro ${spell(name)} is not defined`, user);
      }
      if (active.includes(name)) {
        const loop = [...active.slice(active.indexOf(name)), name].map(spell);
        throw new ResourceError(`macro loop: ${loop.join(" -> ")}`, origin);
      }
      const body = entryText(definition);
      this.#read += body.length;
      if (this.#read > limit || active.length >= MAX_DEPTH) {
        const excess = this.#read > limit
          ? "too much text"
          : `more than ${MAX_DEPTH} levels`;
        throw new ResourceError(
          `runaway expansion: macro ${
            spell(active[0] ?? name)
          } needs ${excess}`,
          origin,
        );
      }
      active.push(name);
      const value = substitute(body, (inner) => resolve(inner, definition));
      active.pop();
      return value;
    };

    return substitute(text, (name) => resolve(name, origin));
  }
}

/** Whether `text` can differ from its expansion. */
export function hasMacros(text: string): boolean {
  return text.includes("${");
}

function substitute(text: string, resolve: (name: string) => string): string {
  if (!hasMacros(text)) return text;
  const enclosing: string[] = [];
  let current = "";
  for (const token of text.split(/(\$\{|\})/)) {
    if (token === "${") {
      enclosing.push(current);
      current = "";
    } else if (token === "}" && enclosing.length > 0) {
      current = enclosing.pop() + resolve(current);
    } else {
      current += token;
    }
  }
  return [...enclosing, current].join("${");
}

function spell(name: string): string {
  return "${" + (name.length > 200 ? `${name.slice(0, 200)}…` : name) + "}";
}
