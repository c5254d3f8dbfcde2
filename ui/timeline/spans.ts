// Moving between spans. The address holds the span, so Back undoes a zoom.
import type { Span } from "../../plugins/sdk/timeline.ts";
import { addStep, navigate, route } from "../state/router.ts";

const MINUTE_MS = 60_000;
export const MIN_SPAN_MS = 2 * MINUTE_MS;
/** The server takes a day more, which leaves room for rounding. */
export const MAX_SPAN_MS = 365 * 24 * 60 * MINUTE_MS;

export const lengthOf = ({ from, to }: Span): number => to - from;

function show(parameters: Record<string, string>): void {
  const { path, query } = route.peek();
  const next = new URLSearchParams(query);
  for (const name of ["span", "from", "to"]) next.delete(name);
  for (const [name, value] of Object.entries(parameters)) next.set(name, value);
  // A step within the page keeps the place to which it is scrolled.
  addStep({});
  navigate(`${path}?${next}`, { replace: true });
}

/** Whether the address asks for another span than this, which the server has yet to send. */
export function isOutdated({ name, from, to }: Span): boolean {
  const { query } = route.value;
  const timeOf = (key: string): number => Date.parse(query.get(key) ?? "");
  if (query.has("from")) return timeOf("from") !== from || timeOf("to") !== to;
  return query.has("span") && query.get("span") !== name;
}

export const showRecent = (span: string): void => show({ span });

/** Shows a span, lengthened or shortened to what is allowed, and moved so as to end by `latest`. */
export function showSpan(span: Span, latest = Infinity): void {
  const length = Math.min(Math.max(lengthOf(span), MIN_SPAN_MS), MAX_SPAN_MS);
  const to = Math.min((span.from + span.to + length) / 2, latest);
  const iso = (time: number): string =>
    new Date(Math.round(time / 1000) * 1000).toISOString().replace(".000", "");
  show({ from: iso(to - length), to: iso(to) });
}

/** A span so many times as long, in which `around` keeps its place. */
export function scaled(
  { from, to }: Span,
  { factor, around = (from + to) / 2 }: { factor: number; around?: number },
): Span {
  return {
    from: around - (around - from) * factor,
    to: around + (to - around) * factor,
  };
}

export function shifted(span: Span, share: number): Span {
  const by = lengthOf(span) * share;
  return { from: span.from + by, to: span.to + by };
}
