import { useEffect, useId, useState } from "preact/hooks";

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

/** The keyboard's place in a list of suggestions. It returns to `start` when the query changes. */
export function useOptions(
  count: number,
  { query, start }: { query: string; start: number },
): Options {
  const listId = useId();
  const [wanted, setWanted] = useState(start);
  const current = Math.min(wanted, count - 1);
  const idOf = (index: number): string => `${listId}-${index}`;
  useEffect(() => setWanted(start), [query]);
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
      if (count > 0) {
        setWanted(
          event.key === "ArrowDown"
            ? (current + 1) % count
            : (current <= 0 ? count : current) - 1,
        );
      }
    },
  };
}
