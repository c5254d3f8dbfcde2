import { z } from "zod";
import type { Window } from "../wire/views.ts";

const MAX_ROWS = 500;

export const WindowQuery = z.object({
  offset: z.int().min(0).default(0),
  limit: z.int().min(0).max(MAX_ROWS).default(100),
});

/** The rows in view. A window beyond the end, as after many removals, moves back to it. */
export function windowOf<Row>(
  all: readonly Row[],
  { offset, limit }: z.infer<typeof WindowQuery>,
): Window<Row> {
  const start = offset < all.length ? offset : Math.max(0, all.length - limit);
  return {
    total: all.length,
    offset: start,
    rows: all.slice(start, start + limit),
  };
}
