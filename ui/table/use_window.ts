import type { RefObject } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Window } from "../../host/shared/messages/views.ts";

/** Rows are asked for in steps of this many, with at least one step to spare on each side. */
const STEP = 15;
const MAX_ROWS = 480;

export interface Stretch {
  readonly offset: number;
  readonly limit: number;
}

/** About a screenful, which is drawn soonest. The rest is asked for once the height is known. */
const FIRST_STRETCH: Stretch = { offset: 0, limit: 20 };

export function useStretch(): [Stretch, (next: Stretch) => void] {
  const [stretch, setStretch] = useState(FIRST_STRETCH);
  return [
    stretch,
    (next) =>
      setStretch((last) =>
        last.offset === next.offset && last.limit === next.limit ? last : next
      ),
  ];
}

export interface WindowOptions<Row> {
  readonly model: Window<Row>;
  readonly rowHeight: number;
  /** What covers the top of the scrolling area. */
  readonly headerHeight: number;
  readonly keyOf: (row: Row) => string;
  readonly onStretch: (stretch: Stretch) => void;
}

export interface Scroller {
  readonly ref: RefObject<HTMLDivElement | null>;
  onScroll(): void;
  reveal(index: number): void;
  /** The row that a key press leads to, if it is a key that moves. */
  move(key: string, from: number): number | undefined;
}

/** Asks for the rows in view, and keeps them in place when rows come or go above them. */
export function useWindow<Row>(options: WindowOptions<Row>): Scroller {
  const { model, rowHeight, headerHeight, keyOf, onStretch } = options;
  const ref = useRef<HTMLDivElement>(null);
  const previous = useRef(model);
  const pageRows = (): number =>
    Math.max(
      1,
      Math.floor(((ref.current?.clientHeight ?? 0) - headerHeight) / rowHeight),
    );

  function onScroll(): void {
    const step = Math.floor((ref.current?.scrollTop ?? 0) / rowHeight / STEP);
    const limit = Math.min(MAX_ROWS, (Math.ceil(pageRows() / STEP) + 3) * STEP);
    onStretch({ offset: Math.max(0, step - 1) * STEP, limit });
  }

  useEffect(() => {
    const observer = new ResizeObserver(onScroll);
    if (ref.current) observer.observe(ref.current);
    return () => observer.disconnect();
  }, [rowHeight]);

  useLayoutEffect(() => {
    const { current: element } = ref;
    const before = previous.current;
    previous.current = model;
    if (!element?.scrollTop) return;
    const now = new Map(
      model.rows.map((row, index) => [keyOf(row), model.offset + index]),
    );
    const first = Math.floor(element.scrollTop / rowHeight);
    const shifts = before.rows.flatMap((row, place) => {
      const [was, is] = [before.offset + place, now.get(keyOf(row))];
      return is !== undefined && was >= first && was < first + 3
        ? [is - was]
        : [];
    });
    // The middle one, since one of the top rows may itself have moved away.
    const shift = shifts.sort((a, b) => a - b)[shifts.length >> 1];
    if (shift) element.scrollTop += shift * rowHeight;
  }, [model]);

  return {
    ref,
    onScroll,
    reveal(index) {
      const { current: element } = ref;
      if (!element) return;
      const bottom = (index + 1) * rowHeight + headerHeight -
        element.clientHeight;
      element.scrollTop = Math.min(
        Math.max(element.scrollTop, bottom),
        index * rowHeight,
      );
    },
    move(key, from) {
      const steps: Record<string, number> = {
        ArrowDown: 1,
        ArrowUp: -1,
        PageDown: pageRows(),
        PageUp: -pageRows(),
        Home: -Infinity,
        End: Infinity,
      };
      const step = steps[key];
      if (from < 0 && key.startsWith("Arrow") && step) {
        // The keyboard starts where the eye is.
        const first = Math.ceil((ref.current?.scrollTop ?? 0) / rowHeight);
        from = first - step;
      }
      return step === undefined || model.total === 0
        ? undefined
        : Math.max(0, Math.min(model.total - 1, from + step));
    },
  };
}

/**
 * The keyboard's place in a list. It follows its row through live changes, and is a mere index only
 * while that row is not loaded.
 */
export function useCursor<Row>(
  model: Window<Row>,
  keyOf: (row: Row) => string,
): { index: number; row?: Row; moveTo(index: number): void } {
  const [, redraw] = useState({});
  const place = useRef<{ index: number; key?: string }>({ index: -1 });
  const found = model.rows.findIndex((row) => keyOf(row) === place.current.key);
  const index = found < 0
    ? Math.min(place.current.index, model.total - 1)
    : model.offset + found;
  const row = model.rows[index - model.offset];
  place.current = { index, key: row && keyOf(row) };
  return {
    index,
    row,
    moveTo(next) {
      place.current = { index: next };
      redraw({});
    },
  };
}
