// What a page keeps with its entry in the history, where it changes too often to go into the entry
// itself: browsers limit how often that may be written.
import { useState } from "preact/hooks";
import { route } from "./router.ts";

const STORAGE_KEY = "tickbird.kept";
const MAX_VALUES = 200;

const values = new Map<string, unknown>(
  JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? "[]"),
);
const keyOf = (name: string): string => `${route.peek().entryId} ${name}`;

addEventListener(
  "pagehide",
  () =>
    sessionStorage.setItem(
      STORAGE_KEY,
      JSON.stringify([...values].slice(-MAX_VALUES)),
    ),
);

export function kept<Value>(name: string): Value | undefined {
  return values.get(keyOf(name)) as Value | undefined;
}

export function keep(name: string, value: unknown): void {
  // The latest go last, and so outlive the others.
  values.delete(keyOf(name));
  values.set(keyOf(name), value);
}

export function dropAllKept(): void {
  values.clear();
}

/** State that Back, Forward and a reload bring back. */
export function useKept<Value>(
  name: string,
  initial: Value,
): [Value, (next: Value) => void] {
  const [, redraw] = useState({});
  return [kept<Value>(name) ?? initial, (next) => {
    keep(name, next);
    redraw({});
  }];
}
