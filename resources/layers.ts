import type { Bundle } from "./bundle.ts";
import { type Entry, entryText } from "./entry.ts";
import { hasMacros, MacroExpander } from "./macros.ts";
import { ResourceError } from "./resource_error.ts";

/** A key, or several to try in order, each against the whole stack. */
export type Keys = string | readonly string[];

export function listOf(keys: Keys): readonly string[] {
  return typeof keys === "string" ? [keys] : keys;
}

function findEntry(bundles: readonly Bundle[], key: string): Entry | undefined {
  for (const bundle of bundles) {
    const entry = bundle.get(key);
    if (entry) return entry;
  }
  return undefined;
}

/** Finds entries in bundles that lie one over another. It never changes, so stacks can share it. */
export class Layers {
  /** In search order. */
  readonly bundles: readonly Bundle[];
  /** Faults are kept too: a runaway macro is too dear to meet again in every table cell. */
  readonly #expanded = new Map<Entry, string | ResourceError>();

  constructor(bundles: readonly Bundle[]) {
    this.bundles = bundles;
  }

  /** The highest entry of the first key that has one. */
  first(keys: Keys): Entry | undefined {
    if (typeof keys === "string") return findEntry(this.bundles, keys);
    for (const key of keys) {
      const entry = findEntry(this.bundles, key);
      if (entry) return entry;
    }
    return undefined;
  }

  /** The elements of the first array that has an element 0. */
  array(keys: Keys): Entry[] | undefined {
    for (const key of listOf(keys)) {
      const owner = this.bundles.findIndex((bundle) => bundle.get(`${key}0`));
      if (owner < 0) continue;
      const visible = this.bundles.slice(0, owner + 1);
      const entries: Entry[] = [];
      while (true) {
        const entry = findEntry(visible, `${key}${entries.length}`);
        if (!entry) return entries;
        entries.push(entry);
      }
    }
    return undefined;
  }

  /** An entry's text, with its macros resolved from all the bundles. */
  text(entry: Entry): string {
    const text = entryText(entry);
    if (!hasMacros(text)) return text;
    let outcome = this.#expanded.get(entry);
    if (outcome === undefined) {
      try {
        outcome = new MacroExpander((name) => this.first(name)).expand(
          text,
          entry,
        );
      } catch (error) {
        if (!(error instanceof ResourceError)) throw error;
        outcome = error;
      }
      this.#expanded.set(entry, outcome);
    }
    if (outcome instanceof ResourceError) throw outcome;
    return outcome;
  }
}
