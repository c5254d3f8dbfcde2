// What a person can say about how a file is to be read.
import { type ResourceStack, z } from "@tickbird/sdk";
import { DATE_ORDERS } from "./dates.ts";
import { ENCODINGS } from "./encoding.ts";
import { type Column, COLUMNS } from "./headings.ts";

export type ColumnField = `${Column}Column`;

/** A heading, a number from 1, `auto` or `none`. */
const ColumnChoice = z.string().trim().min(1).default("auto");

/** Line numbers and ranges, such as `2, 5-7`. */
const Lines = z.string().max(10_000).refine(
  (text) => rangesOf(text).every(([from, to]) => from > 0 && from <= to),
  "Import.badLines",
);

export const ReadingOptions = z.object({
  encoding: z.enum(ENCODINGS).default("auto"),
  dateOrder: z.enum(DATE_ORDERS).default("auto"),
  headings: z.enum(["auto", "yes", "no"]).default("auto"),
  hashes: z.enum(["refuse", "drop", "plain"]).default("refuse"),
  skipLines: Lines.default(""),
  keepLines: Lines.default(""),
  ...Object.fromEntries(
    COLUMNS.map((column) => [`${column}Column`, ColumnChoice]),
  ) as Record<ColumnField, typeof ColumnChoice>,
});

export type Options = Partial<z.output<typeof ReadingOptions>> & {
  readonly resources: Pick<ResourceStack, "format">;
};

/** The sentence `Import.<key>`. */
export const say = (
  { resources }: Pick<Options, "resources">,
  key: string,
  ...args: unknown[]
): string => resources.format(`Import.${key}`, ...args);

const MOST_LISTED = 12;

/** A list for a sentence, cut short where it is long. */
export function listed(
  options: Pick<Options, "resources">,
  entries: readonly (string | number)[],
): string {
  const first = entries.slice(0, MOST_LISTED).join(", ");
  return entries.length > MOST_LISTED
    ? say(options, "andMore", first, entries.length - MOST_LISTED)
    : first;
}

function rangesOf(text: string): [number, number][] {
  return text.split(/[\s,;]+/).filter(Boolean).map((range) => {
    const [, from, to = from] = /^(\d+)(?:[-–](\d+))?$/.exec(range) ?? [];
    return [Number(from), Number(to)];
  });
}

/** Tells whether a line is among those of `skipLines` or `keepLines`. */
export function lineTest(text = ""): (line: number) => boolean {
  const ranges = rangesOf(text);
  return (line) => ranges.some(([from, to]) => line >= from && line <= to);
}
