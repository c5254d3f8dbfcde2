import * as z from "zod";
import type { LinkTarget } from "./link_target.ts";
import { Problem } from "./problem.ts";
import { Tone } from "./tone.ts";

const HOUR_MS = 3_600_000;
/** The spans that end now, by the name that an address gives them. */
const RECENT = new Map([
  ["hour", HOUR_MS],
  ["day", 24 * HOUR_MS],
  ["week", 7 * 24 * HOUR_MS],
  ["month", 30 * 24 * HOUR_MS],
]);
const MAX_SPAN_DAYS = 366;
const MAX_STEPS = 6000;
const MAX_MARKS = 1000;

/** A stretch of time. Times are in milliseconds since 1970. */
export interface Span {
  readonly from: number;
  readonly to: number;
  /** `hour`, `day`, `week` or `month`, if it is the last one of those. */
  readonly name?: string;
}

/** One chart of a timeline. */
export interface TimelineChart {
  readonly title: string;
  readonly unit: "percent" | "bytes" | "bytesPerSecond" | "number";
  /** The value at the top, which otherwise follows the values. The bottom is 0. */
  readonly max?: number;
  /** One to three lines. Each has a value for each step, or null where nothing was recorded. */
  readonly series: readonly {
    readonly label: string;
    readonly values: readonly (number | null)[];
  }[];
  /** Shown over a chart that has no values. */
  readonly emptyText?: string;
}

/** An event on the time axis. */
export interface TimelineMark {
  readonly time: number;
  readonly label: string;
  readonly detail?: string;
  readonly tone?: Tone;
  readonly target?: LinkTarget;
}

/** Charts of the past on one time axis, with controls that choose another span. */
export interface Timeline {
  readonly span: Span;
  /** The edges of the steps, rising. Step `n` lasts from `times[n]` to `times[n + 1]`. */
  readonly times: readonly number[];
  readonly charts: readonly TimelineChart[];
  readonly marks?: readonly TimelineMark[];
  /** Buttons beside the controls, such as one for the logs of this span. */
  readonly links?: readonly {
    readonly label: string;
    readonly target: LinkTarget;
  }[];
}

function timeOf(name: string, text = ""): number {
  if (z.iso.datetime({ offset: true }).safeParse(text).success) {
    return Date.parse(text);
  }
  throw new Problem(
    "invalid",
    `${name} must be a time such as 2026-01-31T22:00:00Z, not "${text}"`,
  );
}

/**
 * The span that a timeline's controls have put into the page's address, as `span`, or as `from` and
 * `to`. It is the last day unless set.
 */
export function chosenSpan(
  query: Readonly<Record<string, string | undefined>> = {},
): Span {
  if (query.from === undefined && query.to === undefined) {
    const name = query.span ?? "day";
    const length = RECENT.get(name);
    const now = Date.now();
    if (length) return { from: now - length, to: now, name };
    const names = [...RECENT.keys()].join(", ");
    throw new Problem("invalid", `span must be one of ${names}, not "${name}"`);
  }
  const [from, to] = [timeOf("from", query.from), timeOf("to", query.to)];
  if (to <= from) throw new Problem("invalid", "to must be later than from");
  if (to - from > MAX_SPAN_DAYS * 24 * HOUR_MS) {
    throw new Problem("invalid", `A span is at most ${MAX_SPAN_DAYS} days`);
  }
  return { from, to };
}

const text = z.string().max(1000);
/** The range of a Date. */
const time = z.number().min(-8.64e15).max(8.64e15);
// Whoever draws it says so if it leads nowhere, as for any link.
const target = text as z.ZodType as z.ZodType<LinkTarget, LinkTarget>;

const Chart = z.object({
  title: text,
  unit: z.enum(["percent", "bytes", "bytesPerSecond", "number"]),
  max: z.number().positive().optional(),
  series: z.array(z.object({
    label: text,
    values: z.array(z.number().nullable()).max(MAX_STEPS).readonly(),
  })).min(1).max(3).readonly(),
  emptyText: text.optional(),
});

const Mark = z.object({
  time,
  label: text,
  detail: text.optional(),
  tone: Tone.optional(),
  target: target.optional(),
});

/** What a timeline must pass to be drawn. */
export const TimelineNode = z.object({
  type: z.literal("timeline"),
  span: z.object({ from: time, to: time, name: text.optional() })
    .refine(({ from, to }) => from < to, "must end after it starts"),
  times: z.array(time).max(MAX_STEPS + 1).readonly().refine(
    (times) => times.every((time, at) => time > (times[at - 1] ?? -Infinity)),
    "must rise",
  ),
  charts: z.array(Chart).min(1).max(12).readonly(),
  marks: z.array(Mark).max(MAX_MARKS).readonly().optional(),
  links: z.array(z.object({ label: text, target })).max(4).readonly()
    .optional(),
}).refine(
  ({ times, charts }) =>
    charts.flatMap(({ series }) => series).every(({ values }) =>
      values.length === Math.max(times.length - 1, 0)
    ),
  "each series must have one value fewer than there are times",
);
