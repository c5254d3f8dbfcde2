import {
  type Attributes,
  type Item,
  sameAttributes,
} from "../../../plugins/sdk/item.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Changes } from "../../shared/messages/values.ts";
import type { Content } from "./live_category.ts";

/** What turns one set of Items into another. */
function changesBetween(
  before: ReadonlyMap<string, Item>,
  after: ReadonlyMap<string, Item>,
): Changes {
  const differs = (item: Item): boolean => {
    const old = before.get(item.selector);
    return !old || !sameAttributes(old.attrs, item.attrs);
  };
  return {
    put: after.values().filter(differs).toArray(),
    remove: before.keys().filter((selector) => !after.has(selector)).toArray(),
  };
}

/** Turns successive contents into batches of changes. The first batch holds everything. */
export function asChanges<Sent>(
  send: (news: Changes | Problem) => Sent,
): (content: Content | Problem) => Sent | undefined {
  let known = new Map<string, Item>();
  let knownAttrs: Attributes = {};
  let inStep = false;
  return (content) => {
    if (content instanceof Problem) {
      inStep = false;
      return send(content);
    }
    const items = new Map(content.items.map((item) => [item.selector, item]));
    const changes = changesBetween(known, items);
    if (!sameAttributes(knownAttrs, content.attrs)) {
      changes.attrs = content.attrs;
    }
    const isNews = !inStep || changes.attrs || changes.put.length ||
      changes.remove.length;
    known = items;
    knownAttrs = content.attrs;
    inStep = true;
    return isNews ? send(changes) : undefined;
  };
}
