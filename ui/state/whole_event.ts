import type { ViewEvent } from "../../host/shared/messages/views.ts";

/** Gives a function that puts back the rows which one watch's events only refer to. */
export function eventCompleter(): (event: ViewEvent) => ViewEvent {
  let last: readonly unknown[] = [];
  return (event) => {
    const model = event.model as { rows?: unknown[] } | undefined;
    if (!model?.rows) return event;
    last = model.rows.map((row) => typeof row === "number" ? last[row] : row);
    return { ...event, model: { ...model, rows: last } };
  };
}
