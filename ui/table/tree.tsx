import type { JSX } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import type { TreeModel, TreeRow } from "../../host/shared/messages/views.ts";
import { Icon } from "../nodes/icon.tsx";
import { Fault } from "../nodes/states.tsx";
import { type Stretch, useCursor, useWindow } from "./use_window.ts";

const keyOf = ({ key }: TreeRow): string => key;

interface TreeProps {
  readonly model: TreeModel;
  readonly selected?: string;
  readonly onSelect: (row: TreeRow) => void;
  readonly onActivate: (row: TreeRow) => void;
  readonly onToggle: (row: TreeRow) => void;
  readonly onStretch: (stretch: Stretch) => void;
}

/** An ARIA tree whose selection follows the keyboard. Enter or a double click activates a node. */
export function Tree(
  { model, selected, onSelect, onActivate, onToggle, onStretch }: TreeProps,
): JSX.Element {
  const { rows, offset, total, rowHeight, blink } = model;
  const id = useId();
  const scroller = useWindow({
    model,
    keyOf,
    onStretch,
    rowHeight,
    headerHeight: 0,
  });
  const cursor = useCursor(model, keyOf);
  /** Set by a move, whose row may have to be loaded before it can be selected. */
  const moved = useRef(false);

  useLayoutEffect(() => {
    if (!moved.current || !cursor.row) return;
    moved.current = false;
    onSelect(cursor.row);
  });

  function goTo(index: number): void {
    moved.current = true;
    cursor.moveTo(index);
    scroller.reveal(index);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const { key } = event;
    const { row, index } = cursor;
    const next = scroller.move(key, index);
    if (next !== undefined) goTo(next);
    else if (!row || event.ctrlKey || event.metaKey || event.altKey) return;
    else if (key === "Enter") onActivate(row);
    else if (
      row.expanded !== undefined &&
      key === (row.expanded ? "ArrowLeft" : "ArrowRight")
    ) onToggle(row);
    else if (
      key === "ArrowRight" && (rows[index - offset + 1]?.level ?? 0) > row.level
    ) goTo(index + 1);
    else if (key === "ArrowLeft" && row.parent !== undefined) goTo(row.parent);
    else return;
    event.preventDefault();
  }

  const period = blink.onMs + blink.offMs;
  const on = `${100 * blink.onMs / period}%`;
  const look = {
    "--row-height": `${rowHeight}px`,
    "--blink-period": `${period}ms`,
    "--blink-timing": `linear(0, 0 ${on}, 1 ${on}, 1)`,
  };
  return (
    <div
      ref={scroller.ref}
      class="tree"
      role="tree"
      tabIndex={0}
      style={look}
      aria-label={model.title}
      aria-activedescendant={cursor.row && `${id}-${cursor.index}`}
      onScroll={scroller.onScroll}
      onKeyDown={onKeyDown}
    >
      <div
        role="none"
        style={{
          height: `${total * rowHeight}px`,
          paddingTop: `${offset * rowHeight}px`,
        }}
      >
        {rows.map((row, place) => (
          <div
            key={row.key}
            id={`${id}-${offset + place}`}
            class={offset + place === cursor.index ? "node current" : "node"}
            role="treeitem"
            title={model.toolTip}
            style={{ "--level": `${row.level - 1}` }}
            aria-level={row.level}
            aria-posinset={row.position}
            aria-setsize={row.siblings}
            aria-expanded={row.expanded}
            aria-selected={row.key === selected}
            onClick={() => goTo(offset + place)}
            onDblClick={({ target }) =>
              (target as Element).closest(".twisty") || onActivate(row)}
          >
            <span
              class="twisty"
              onClick={() => row.expanded === undefined || onToggle(row)}
            >
              {row.expanded !== undefined && (
                <Icon
                  picture={row.expanded ? model.openedIcon : model.closedIcon}
                />
              )}
            </span>
            <span class={row.blinks ? "face blinking" : "face"}>
              <Icon picture={row.icon} label={row.blinks} />
            </span>
            <span class="name">{row.name}</span>
            {row.fault && <Fault reason={row.fault} />}
          </div>
        ))}
      </div>
    </div>
  );
}
