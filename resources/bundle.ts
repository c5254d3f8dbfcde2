import { decodeText } from "./decode_text.ts";
import type { Entry } from "./entry.ts";
import { hasMacros, MacroExpander } from "./macros.ts";
import { parseProperties } from "./properties.ts";

/** A named, unchanging set of resources. Macros in its keys are already resolved. */
export class Bundle {
  readonly name: string;
  readonly #entries: ReadonlyMap<string, Entry>;

  private constructor(name: string, entries: readonly Entry[], base?: Bundle) {
    this.name = name;
    const inherited = base ? base.#entries : [];
    this.#entries = new Map([...inherited, ...resolveKeys(entries, base)]);
  }

  /**
   * Loads a `.properties` file; `file` names it in errors. A translation passes the `base` that
   * it overrides, and inherits its entries and the macros for its keys.
   */
  static parse(
    name: string,
    bytes: Uint8Array,
    file: string,
    base?: Bundle,
  ): Bundle {
    const text = decodeText(bytes);
    const entries = [...parseProperties(text, file, { pasted: true })]
      .map(([key, { value, line }]) => ({ key, value, file, line }))
      .sort((a, b) => a.line - b.line);
    return new Bundle(name, entries, base);
  }

  /** Makes a bundle from a copy of `record`, leaving out `undefined` values. */
  static of(name: string, record: Readonly<Record<string, unknown>>): Bundle {
    const entries = Object.entries(record)
      .filter(([, value]) => value !== undefined)
      .map(([key, value]) => ({ key, value, file: name }));
    return new Bundle(name, entries);
  }

  get(key: string): Entry | undefined {
    return this.#entries.get(key);
  }

  entries(): Entry[] {
    return [...this.#entries.values()];
  }

  toString(): string {
    return this.name;
  }
}

// A macro with a plain key may be defined anywhere in the file; one whose own key holds a macro
// only above its use. Where two spellings come to the same key, the later one wins.
function resolveKeys(
  entries: readonly Entry[],
  base?: Bundle,
): Map<string, Entry> {
  const plain = new Map(entries.map((entry) => [entry.key, entry]));
  const resolved = new Map<string, Entry>();
  const macros = new MacroExpander((name) =>
    plain.get(name) ?? resolved.get(name) ?? base?.get(name)
  );
  for (const entry of entries) {
    const key = hasMacros(entry.key)
      ? macros.expand(entry.key, entry)
      : entry.key;
    resolved.set(key, { ...entry, key });
  }
  return resolved;
}
