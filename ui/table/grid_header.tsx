import { ArrowDown, ArrowUp } from "lucide-preact";
import type { JSX } from "preact";
import type { TableModel } from "../../host/shared/messages/views.ts";
import { t } from "../state/session.ts";
import type { Selection } from "./use_selection.ts";

interface GridHeaderProps {
  readonly model: TableModel;
  readonly selection?: Selection;
  readonly onSort: (column: string) => void;
}

export function GridHeader(
  { model: { columns, sort, total }, selection, onSort }: GridHeaderProps,
): JSX.Element {
  const selected = selection?.selectors.size ?? 0;
  return (
    <div class="grid-row grid-header" role="row" aria-rowindex={1}>
      <div class="lead" role="columnheader" aria-label={t("table.item")}>
        {selection && (
          <input
            type="checkbox"
            aria-label={t("table.selectAll")}
            checked={selected > 0 && selected >= total}
            indeterminate={selected > 0 && selected < total}
            onChange={() =>
              selected > 0 || total === 0
                ? selection.set([])
                : selection.span(0, total - 1)}
          />
        )}
      </div>
      {columns.map(({ name, label, align, sortable }) => {
        const order = sort === name
          ? "ascending"
          : sort === `-${name}`
          ? "descending"
          : undefined;
        const Arrow = order === "descending" ? ArrowDown : ArrowUp;
        const text = label || <span class="unseen">{name}</span>;
        return (
          <div
            key={name}
            role="columnheader"
            aria-sort={order}
            data-align={align}
          >
            {sortable
              ? (
                <button
                  type="button"
                  onClick={() => onSort(name)}
                >
                  <span>{text}</span>
                  {order && <Arrow class="icon" aria-hidden />}
                </button>
              )
              : text}
          </div>
        );
      })}
    </div>
  );
}
