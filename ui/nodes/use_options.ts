import { useEffect, useId, useRef, useState } from "preact/hooks";

export interface Options {
  /** For the input. */
  readonly combobox: {
    readonly role: "combobox";
    readonly "aria-controls": string;
    readonly "aria-activedescendant"?: string;
    readonly "aria-autocomplete": "list";
    readonly autocomplete: "off";
  };
  readonly listId: string;
  /** The option that Enter takes. */
  readonly current: number;
  option(
    index: number,
  ): { id: string; role: "option"; "aria-selected": boolean };
  /** Moves on an arrow key. */
  onKeyDown(event: KeyboardEvent): void;
}

/**
 * The keyboard's place in a list of suggestions, which `keys` name. It follows its option while the
 * list changes, and returns to `start` when that option goes or the query changes.
 */
export function useOptions(
  keys: readonly string[],
  { query, start }: { query: string; start: number },
): Options {
  const listId = useId();
  const count = keys.length;
  const [, redraw] = useState({});
  const place = useRef<{ query: string; key?: string }>({ query });
  if (place.current.query !== query) place.current = { query };
  const found = keys.findIndex((key) => key === place.current.key);
  const current = found < 0 ? Math.min(start, count - 1) : found;
  const idOf = (index: number): string => `${listId}-${index}`;
  useEffect(
    () =>
      void document.getElementById(idOf(current))?.scrollIntoView({
        block: "nearest",
      }),
    [current],
  );
  return {
    listId,
    current,
    combobox: {
      role: "combobox",
      "aria-controls": listId,
      "aria-activedescendant": current < 0 ? undefined : idOf(current),
      "aria-autocomplete": "list",
      autocomplete: "off",
    },
    option: (index) => ({
      id: idOf(index),
      role: "option",
      "aria-selected": index === current,
    }),
    onKeyDown(event) {
      if (event.key !== "ArrowDown" && event.key !== "ArrowUp") return;
      event.preventDefault();
      if (count === 0) return;
      const next = event.key === "ArrowDown"
        ? (current + 1) % count
        : (current <= 0 ? count : current) - 1;
      place.current = { query, key: keys[next] };
      redraw({});
    },
  };
}
