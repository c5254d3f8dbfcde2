import { useEffect, useMemo, useRef } from "preact/hooks";
import type { TableQuery } from "../../host/front/views/table_rows.ts";
import type { MAX_OPERANDS } from "../../host/shared/basics/limits.ts";
import { call } from "../state/link.ts";
import { entry, keepInEntry } from "../state/router.ts";
import { t } from "../state/session.ts";
import { announce, announceError } from "../state/toast.ts";

const MAX_SELECTED: typeof MAX_OPERANDS = 1000;

export interface Selection {
  readonly selectors: ReadonlySet<string>;
  set(selectors: Iterable<string>): void;
  toggle(selector: string): void;
  /** Selects the rows from one index to another, also those that are not loaded. */
  span(from: number, to: number): void;
}

export function useSelection(query: TableQuery): Selection {
  const { selection } = entry.value;
  const selectors = useMemo(() => new Set(selection), [selection]);
  const latest = useRef(0);
  // A span that is answered after the person has left must not select on the next page.
  useEffect(() => () => void latest.current++, []);
  const set = (next: Iterable<string>): void => {
    latest.current++;
    keepInEntry({ selection: [...next].slice(0, MAX_SELECTED) });
  };
  return {
    selectors,
    set,
    toggle: (selector) =>
      set(selectors.symmetricDifference(new Set([selector]))),
    span(from, to) {
      const count = Math.abs(to - from) + 1;
      if (count > MAX_SELECTED) announce(t("table.tooMany", MAX_SELECTED));
      const stretch = {
        offset: Math.min(from, to),
        limit: Math.min(count, MAX_SELECTED),
      };
      const turn = ++latest.current;
      call<{ selectors: string[] }>("views", {
        action: "selectors",
        ...query,
        ...stretch,
      })
        .then(
          (reply) => turn === latest.current && set(reply.selectors),
          announceError,
        );
    },
  };
}
