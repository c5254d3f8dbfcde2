import * as z from "zod";
import type { Window } from "../../shared/messages/views.ts";

const MAX_ROWS = 500;

export const WindowQuery = z.object({
  offset: z.int().min(0).default(0),
  limit: z.int().min(0).max(MAX_ROWS).default(100),
});
type WindowQuery = z.infer<typeof WindowQuery>;

/** What each watch was last shown. Its parameters are one object for as long as it lasts. */
const shown = new WeakMap<
  WindowQuery,
  { offset: number; indexes: ReadonlyMap<string, number> }
>();

/** Where the rows that were in view have gone. Most of them agree, whatever a few have done. */
function followedOffset<Row>(
  all: readonly Row[],
  query: WindowQuery,
  keyOf: (row: Row) => string,
): number {
  const last = shown.get(query);
  if (!last || query.offset === 0) return query.offset;
  const shifts: number[] = [];
  all.forEach((row, index) => {
    const was = last.indexes.get(keyOf(row));
    if (was !== undefined) shifts.push(index - was);
  });
  return Math.max(
    0,
    last.offset + (shifts.sort((a, b) => a - b)[shifts.length >> 1] ?? 0),
  );
}

/**
 * The rows in view. Anywhere but at the top, a watch stays with its rows when others come or go
 * above them. A window beyond the end, as after many removals, moves back to it.
 */
export function windowOf<Row>(
  all: readonly Row[],
  query: WindowQuery,
  keyOf: (row: Row) => string,
): Window<Row> {
  const wanted = followedOffset(all, query, keyOf);
  const offset = wanted < all.length
    ? wanted
    : Math.max(0, all.length - query.limit);
  const rows = all.slice(offset, offset + query.limit);
  shown.set(query, {
    offset,
    indexes: new Map(rows.map((row, place) => [keyOf(row), offset + place])),
  });
  return { total: all.length, offset, rows };
}
