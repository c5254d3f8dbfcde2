import type {
  CategoryWriter,
  Snapshot,
} from "../../../plugins/sdk/category.ts";
import {
  type Attributes,
  isAttribute,
  type Item,
  sameAttributes,
} from "../../../plugins/sdk/item.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Changes } from "../../shared/messages/values.ts";

function checkedAttrs(attrs: Attributes, owner: string): Attributes {
  for (const name in attrs) {
    if (isAttribute(attrs[name])) continue;
    const sentence =
      `The Attribute ${name} of ${owner} is not a string, finite number or boolean`;
    throw new Problem("invalid", sentence);
  }
  // A copy, so that a plugin that reuses its objects is still seen to change them.
  return { ...attrs };
}

export function checkedItem({ selector, attrs }: Item): Item {
  if (typeof selector !== "string" || selector === "") {
    throw new Problem(
      "invalid",
      "An Item's selector must be a string that is not empty",
    );
  }
  return { selector, attrs: checkedAttrs(attrs, selector) };
}

function duplicate(selector: string): Problem {
  return new Problem("conflict", `Two Items have the selector ${selector}`);
}

/** What a monitor has reported. It sends on only what differs, and nothing before `endExists`. */
export class ItemStore implements CategoryWriter {
  readonly #send: (changes: Changes) => void;
  #items = new Map<string, Item>();
  #attrs: Attributes = {};
  /** What each selector held when changes were last sent, for those touched since. */
  #touched = new Map<string, Item | undefined>();
  #sentAttrs: Attributes = {};
  #exists = false;
  #openBatches = 0;

  constructor(send: (changes: Changes) => void) {
    this.#send = send;
  }

  addItem = (item: Item): void => {
    if (this.#items.has(item.selector)) throw duplicate(item.selector);
    this.#set(item.selector, checkedItem(item));
  };

  changeItem = (item: Item): void =>
    this.#set(this.#known(item.selector), checkedItem(item));

  removeItem = (selector: string): void =>
    this.#set(this.#known(selector), undefined);

  setAttrs = (attrs: Attributes): void => {
    this.#attrs = checkedAttrs(attrs, "the Category");
    this.#flush();
  };

  endExists = (): void => {
    if (this.#exists) return;
    this.#exists = true;
    this.#flush({ evenIfEmpty: true });
  };

  batch = (changes: () => void): void => {
    this.#openBatches++;
    try {
      changes();
    } finally {
      this.#openBatches--;
      this.#flush();
    }
  };

  /** Takes a whole new content, in place of the other methods. If any of it is wrong, nothing changes. */
  replace(snapshot: Snapshot): void {
    const { items, attrs } = "items" in snapshot
      ? snapshot
      : { items: snapshot, attrs: {} };
    const next = new Map<string, Item>();
    const put: Item[] = [];
    for (const item of items) {
      if (next.has(item.selector)) throw duplicate(item.selector);
      const known = this.#items.get(item.selector);
      const isSame = known && item.attrs &&
        sameAttributes(known.attrs, item.attrs);
      const kept = isSame ? known : checkedItem(item);
      next.set(item.selector, kept);
      if (!isSame) put.push(kept);
    }
    this.#attrs = checkedAttrs(attrs, "the Category");
    const remove = this.#items.keys().filter((key) => !next.has(key)).toArray();
    const evenIfEmpty = !this.#exists;
    this.#items = next;
    this.#exists = true;
    this.#report({ put, remove }, { evenIfEmpty });
  }

  #known(selector: string): string {
    if (!this.#items.has(selector)) {
      throw new Problem("notFound", `There is no Item ${selector}`);
    }
    return selector;
  }

  #set(selector: string, item: Item | undefined): void {
    if (!this.#touched.has(selector)) {
      this.#touched.set(selector, this.#items.get(selector));
    }
    if (item) this.#items.set(selector, item);
    else this.#items.delete(selector);
    this.#flush();
  }

  #flush({ evenIfEmpty } = { evenIfEmpty: false }): void {
    if (!this.#exists || (this.#openBatches > 0 && !evenIfEmpty)) return;
    const changes: Changes = { put: [], remove: [] };
    for (const [selector, before] of this.#touched) {
      const item = this.#items.get(selector);
      if (!item && before) changes.remove.push(selector);
      if (item && !(before && sameAttributes(before.attrs, item.attrs))) {
        changes.put.push(item);
      }
    }
    this.#touched = new Map();
    this.#report(changes, { evenIfEmpty });
  }

  #report(changes: Changes, { evenIfEmpty }: { evenIfEmpty: boolean }): void {
    if (!sameAttributes(this.#sentAttrs, this.#attrs)) {
      changes.attrs = this.#sentAttrs = this.#attrs;
    }
    if (
      evenIfEmpty || changes.attrs || changes.put.length ||
      changes.remove.length
    ) {
      this.#send(changes);
    }
  }
}
