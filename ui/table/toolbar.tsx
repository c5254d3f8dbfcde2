import { Download, Search } from "lucide-preact";
import type { JSX } from "preact";
import type { TableQuery } from "../../host/front/views/table_rows.ts";
import type { TableModel } from "../../host/shared/messages/views.ts";
import { Segments } from "../nodes/segments.tsx";
import { call } from "../state/link.ts";
import { t } from "../state/session.ts";
import { announceError } from "../state/toast.ts";

export type TableState = Pick<TableQuery, "filter" | "sort" | "subset">;

async function download(query: TableQuery, name: string): Promise<void> {
  const { csv } = await call<{ csv: string }>("views", {
    action: "csv",
    ...query,
  });
  const href = URL.createObjectURL(new Blob([csv], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: `${name}.csv` })
    .click();
  URL.revokeObjectURL(href);
}

interface ToolbarProps {
  readonly model: TableModel;
  readonly query: TableQuery;
  readonly onChange: (changes: TableState) => void;
}

export function Toolbar({ model, query, onChange }: ToolbarProps): JSX.Element {
  return (
    <div class="toolbar">
      <label class="search-box">
        <Search class="icon" aria-hidden />
        <input
          type="search"
          value={query.filter ?? ""}
          maxLength={500}
          placeholder={t("table.filter")}
          aria-label={t("table.filter")}
          onInput={({ currentTarget }) =>
            onChange({ filter: currentTarget.value })}
        />
      </label>
      {model.subsets.length > 0
        ? (
          <Segments
            label={t("table.subsets")}
            options={model.subsets.map(({ name, label, count }) => ({
              name,
              label: (
                <>
                  {label} <small>{t("count", count)}</small>
                </>
              ),
            }))}
            chosen={model.subset}
            onChoose={(subset) => onChange({ subset })}
          />
        )
        : <small role="status">{t("table.total", model.total)}</small>}
      <button
        type="button"
        class="button quiet export"
        onClick={() => download(query, model.heading).catch(announceError)}
      >
        <Download class="icon" aria-hidden />
        {t("table.export")}
      </button>
    </div>
  );
}
