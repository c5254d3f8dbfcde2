// Paged Categories: the calls to a sandbox, and the model that the browser draws.
import * as z from "zod";
import { Item } from "./values.ts";
import type { TableModel } from "./views.ts";

/** What a paged Category's code declares. */
export const Paging = z.object({
  filters: z.record(
    z.string(),
    z.object({
      type: z.enum(["text", "choice", "time"]),
      parent: z.string().optional(),
    }),
  ),
  everySeconds: z.number(),
  /** Present if it has a `follow`. */
  recheckSeconds: z.number().optional(),
});
export type Paging = z.infer<typeof Paging>;

export const PageRequest = z.object({
  search: z.string(),
  filters: z.record(z.string(), z.string()),
  before: z.string().optional(),
  after: z.string().optional(),
  limit: z.int(),
});
export type PageRequest = z.infer<typeof PageRequest>;

export const PageItems = z.array(Item).readonly();

export const FilterChoices = z.array(
  z.union([z.string(), z.object({ value: z.string(), label: z.string() })]),
).readonly();

export interface FilterModel {
  readonly name: string;
  readonly type: Paging["filters"][string]["type"];
  readonly label: string;
  /** What it says while it is not set. */
  readonly any: string;
  readonly choices: { value: string; label: string }[];
}

export interface PagedModel extends TableModel {
  readonly paged: {
    readonly filters: FilterModel[];
    /** The whole table, filtered as this one is. */
    readonly path: string;
    /** The cursors that lead to the neighbouring pages, where there are any. */
    readonly older?: string;
    readonly newer?: string;
    /** The filter that `fault` is about. */
    readonly field?: string;
  };
}
