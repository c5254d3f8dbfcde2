import type { JSX } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import type { TableModel } from "../../host/shared/messages/views.ts";
import { Draw, Tabbable } from "../nodes/draw.tsx";
import { Icon } from "../nodes/icon.tsx";
import { navigate } from "../state/router.ts";
import { t } from "../state/session.ts";
import { GridHeader } from "./grid_header.tsx";
import type { Selection } from "./use_selection.ts";
import { type Stretch, useCursor, useWindow } from "./use_window.ts";

const ROW_HEIGHT = 38;

type Row = TableModel["rows"][number];
const keyOf = ({ selector }: Row): string => selector;

interface GridProps {
  readonly model: TableModel;
  /** When this changes, the rows are other rows, and the grid goes back to the top. */
  readonly order: string;
  readonly selection?: Selection;
  readonly onSort: (column: string) => void;
  readonly onStretch: (stretch: Stretch) => void;
}

/** The rows of an ItemTable. Only those in view exist. */
export function Grid(
  { model, order, selection, onSort, onStretch }: GridProps,
): JSX.Element {
  const { columns, rows, offset, total } = model;
  const id = useId();
  const scroller = useWindow({
    model,
    keyOf,
    onStretch,
    rowHeight: ROW_HEIGHT,
    headerHeight: ROW_HEIGHT,
  });
  const cursor = useCursor(model, keyOf);
  /** Where a Shift selection starts. */
  const anchor = useRef(0);

  useLayoutEffect(() => {
    scroller.ref.current?.scrollTo({ top: 0 });
    cursor.moveTo(-1);
    anchor.current = 0;
  }, [order]);

  function goTo(index: number, { shiftKey }: { shiftKey: boolean }): void {
    cursor.moveTo(index);
    if (shiftKey) selection?.span(anchor.current, index);
    else anchor.current = index;
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (event.target !== event.currentTarget) return;
    const { key, ctrlKey, metaKey } = event;
    const index = scroller.move(key, cursor.index);
    if (index !== undefined) {
      goTo(index, event);
      scroller.reveal(index);
    } else if (key === "Enter" && cursor.row) navigate(cursor.row.path);
    else if (key === " " && cursor.row) selection?.toggle(cursor.row.selector);
    else if (key === "a" && (ctrlKey || metaKey) && total > 0) {
      selection?.span(0, total - 1);
    } else if (key === "Escape") selection?.set([]);
    else return;
    event.preventDefault();
  }

  function onRowClick(
    event: MouseEvent,
    { row, index }: { row: Row; index: number },
  ): void {
    const target = event.target as Element;
    if (target.closest("a, button")) return;
    goTo(index, event);
    if (event.shiftKey) return;
    if (event.ctrlKey || event.metaKey || target.closest(".lead")) {
      selection?.toggle(row.selector);
    } else selection?.set([row.selector]);
  }

  const lead = selection ? 68 : 40;
  const look = {
    "--row-height": `${ROW_HEIGHT}px`,
    "--columns": [
      `${lead}px`,
      ...columns.map(({ width }) => `minmax(${width + 16}px, ${width}fr)`),
    ].join(" "),
    "--min-width": `${
      columns.reduce((sum, { width }) => sum + width + 16, lead)
    }px`,
  };
  return (
    <div
      ref={scroller.ref}
      class="grid"
      role="grid"
      tabIndex={0}
      style={look}
      aria-label={model.heading}
      aria-rowcount={total + 1}
      aria-multiselectable={selection && true}
      aria-activedescendant={cursor.row && `${id}-${cursor.index}`}
      onScroll={scroller.onScroll}
      onKeyDown={onKeyDown}
    >
      <GridHeader model={model} selection={selection} onSort={onSort} />
      <div
        class="grid-rows"
        role="rowgroup"
        style={{
          height: `${total * ROW_HEIGHT}px`,
          paddingTop: `${offset * ROW_HEIGHT}px`,
        }}
      >
        {rows.map((row, place) => {
          const index = offset + place;
          const selected = selection?.selectors.has(row.selector);
          return (
            <div
              key={row.selector}
              id={`${id}-${index}`}
              class={index === cursor.index ? "grid-row current" : "grid-row"}
              role="row"
              aria-rowindex={index + 2}
              aria-selected={selected}
              onClick={(event) => onRowClick(event, { row, index })}
              onDblClick={({ target }) =>
                (target as Element).closest(".lead") || navigate(row.path)}
            >
              <div class="lead" role="gridcell">
                {selection && (
                  <input
                    type="checkbox"
                    tabIndex={-1}
                    checked={selected}
                    aria-label={t("table.select", row.name)}
                  />
                )}
                <a
                  href={row.path}
                  tabIndex={-1}
                  aria-label={t("table.open", row.name)}
                  title={row.fault ?? row.name}
                >
                  <Icon picture={row.icon} />
                </a>
              </div>
              <Tabbable.Provider value={index === cursor.index}>
                {row.cells.map((cell, column) => (
                  <div
                    key={column}
                    role="gridcell"
                    data-align={columns[column]?.align}
                    title={typeof cell === "string" ? cell : undefined}
                  >
                    <Draw node={cell} />
                  </div>
                ))}
              </Tabbable.Provider>
            </div>
          );
        })}
      </div>
    </div>
  );
}
