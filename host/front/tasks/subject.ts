// The Items that a run is about: how they stand, and whether the expected event has come.
import { createHash } from "node:crypto";
import { type Item, sameAttributes } from "../../../plugins/sdk/item.ts";
import type { Catalog } from "../catalog/catalog.ts";
import type { AnyScope } from "../catalog/scope.ts";
import { encodeJson } from "../../shared/pipes/json.ts";
import type { Subject } from "../../shared/messages/run.ts";

/** One entry for each selector; undefined where there is no such Item. */
export type SubjectItems = readonly (Item | undefined)[];

export function itemsOf(
  catalog: Catalog,
  scope: AnyScope,
  subject: Subject,
): Promise<SubjectItems> {
  const category = catalog.categories.get(subject.category);
  return Array.fromAsync(
    subject.selectors,
    (selector) => catalog.findItem(scope, { category, selector }),
  );
}

export function hasHappened(
  { event }: Subject,
  { before, now }: { before: SubjectItems; now: SubjectItems },
): boolean {
  return now.every((item, index) => {
    if (event === "added" || event === "removed") {
      return !item === (event === "removed");
    }
    const old = before[index];
    return !event ||
      (item && old ? !sameAttributes(item.attrs, old.attrs) : item !== old);
  });
}

/** Those of an Item's Attributes whose change forbids an undo. */
function watched(
  { attrs }: Item,
  { attrs: wanted }: Subject,
): [string, unknown][] {
  return Object.entries(attrs).filter(([name, value]) =>
    value !== undefined && (wanted?.includes(name) ?? true)
  );
}

/** A hash, so that the state holds no copy of the system's own data. */
export function fingerprintOf(
  subject: Subject,
  items: SubjectItems,
): string {
  const values = items.map((item) =>
    item && watched(item, subject)
      .sort(([a], [b]) => a < b ? -1 : 1)
  );
  return createHash("sha256").update(encodeJson(values)).digest("hex");
}

const MAX_TRACES = 100;

/** A short hash for each Attribute; a Sequence counts as one. It names a change, and proves nothing. */
export function tracesOf(
  subject: Subject,
  items: SubjectItems,
): Record<string, string> {
  const values = items.flatMap((item, index) =>
    (item ? watched(item, subject) : [])
      .map(([name, value]) => ({
        name,
        text: encodeJson([index, name, value]),
      }))
  );
  const byName = Map.groupBy(
    values,
    ({ name }) => name.replace(/(?<=.)(\d+|Count)$/, ""),
  );
  return Object.fromEntries(
    byName.entries().take(MAX_TRACES).map(([name, same]) => [
      name,
      createHash("sha256").update(same.map(({ text }) => text).sort().join())
        .digest("hex").slice(0, 4),
    ]),
  );
}
