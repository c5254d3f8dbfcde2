import { encodeJson } from "../../shared/pipes/json.ts";
import type { ViewEvent } from "../../shared/messages/views.ts";

/** Viewers of the same rows share them, and so share this work too. */
const encodedRows = new WeakMap<object, string>();

const encodeRow = (row: object): string =>
  encodedRows.getOrInsertComputed(row, () => encodeJson(row));

/**
 * Gives a function that shortens one watch's events. Rows that the watcher has already become
 * numbers, and an event that says nothing new becomes undefined.
 */
export function eventShortener(): (event: ViewEvent) => ViewEvent | undefined {
  let lastRest = "";
  let lastRows: readonly string[] = [];
  return (event) => {
    const model = event.model as { rows?: object[] } | undefined;
    const rows = model?.rows;
    const rest = encodeJson(
      rows ? { ...event, model: { ...model, rows: rows.length } } : event,
    );
    const texts = rows?.map(encodeRow) ?? lastRows;
    const isSame = rest === lastRest &&
      texts.every((text, place) => text === lastRows[place]);
    if (isSame) return undefined;
    const places = new Map(lastRows.map((text, place) => [text, place]));
    [lastRest, lastRows] = [rest, texts];
    if (!rows) return event;
    const short = rows.map((row) => places.get(encodeRow(row)) ?? row);
    return { ...event, model: { ...model, rows: short } };
  };
}
