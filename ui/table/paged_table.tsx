import { ChevronLeft, ChevronRight, ChevronsLeft, Radio } from "lucide-preact";
import type { JSX } from "preact";
import type { ViewParams } from "../../host/front/api/views.ts";
import type { PagedModel } from "../../host/shared/messages/paged.ts";
import type { Source } from "../../host/shared/messages/values.ts";
import { Draw } from "../nodes/draw.tsx";
import { Notice, Shown } from "../nodes/states.tsx";
import { navigate, route, setQuery } from "../state/router.ts";
import { t } from "../state/session.ts";
import { type Seen, useView } from "../state/use_view.ts";
import { Filter, SearchBox } from "./paged_filters.tsx";

const PAGE_ROWS = 100;
const EMBEDDED_ROWS = 10;

const usePage = (params: ViewParams["table"]): Seen<PagedModel> =>
  useView("table", params) as Seen<PagedModel>;

/** The last column takes the room that is left, and wraps. */
function Rows(
  { model, empty }: { model: PagedModel; empty?: string },
): JSX.Element {
  const { columns, rows } = model;
  const widths = columns.slice(0, -1).map(({ width }) => `${width}px`);
  return (
    <div class="panel">
      <div
        class="paged-rows"
        role="table"
        tabIndex={0}
        aria-label={model.heading}
        style={{ "--columns": [...widths, "minmax(0, 1fr)"].join(" ") }}
      >
        <div class="paged-header" role="row">
          {columns.map(({ name, label, align }) => (
            <div key={name} role="columnheader" data-align={align}>{label}</div>
          ))}
        </div>
        {rows.map(({ selector, cells }) => (
          <div key={selector} role="row">
            {cells.map((cell, column) => (
              <div
                key={column}
                role="cell"
                data-align={columns[column]?.align}
                title={typeof cell === "string" ? cell : undefined}
              >
                <Draw node={cell} />
              </div>
            ))}
          </div>
        ))}
      </div>
      {rows.length === 0 && (
        <p class="empty" role="status">{empty ?? t("table.empty")}</p>
      )}
    </div>
  );
}

/** Links, so that the browser's Back and a new tab work. */
function Pager({ paged }: PagedModel): JSX.Element | null {
  const { older, newer } = paged;
  const pathTo = (cursor: Record<string, string>): string => {
    const kept = [...route.value.query].filter(([name]) =>
      name !== "before" && name !== "after"
    );
    const query = new URLSearchParams([...kept, ...Object.entries(cursor)]);
    return route.value.path + (query.size ? `?${query}` : "");
  };
  if (!older && !newer) return null;
  return (
    <nav class="pager" aria-label={t("paged.pages")}>
      {newer && (
        <>
          <a class="button" href={pathTo({})}>
            <ChevronsLeft class="icon" aria-hidden />
            {t("paged.newest")}
          </a>
          <a class="button" href={pathTo({ after: newer })}>
            <ChevronLeft class="icon" aria-hidden />
            {t("paged.newer")}
          </a>
        </>
      )}
      {older && (
        <a class="button older" href={pathTo({ before: older })}>
          {t("paged.older")}
          <ChevronRight class="icon" aria-hidden />
        </a>
      )}
    </nav>
  );
}

/** A paged Category's page. `outline` gives the filters, and the address says what to show. */
export function PagedTable({ outline }: { outline: PagedModel }): JSX.Element {
  const inAddress = (name: string): string => route.value.query.get(name) ?? "";
  const { category, paged: { filters: offered } } = outline;
  const filters = Object.fromEntries(
    offered.map(({ name }) => [name, inAddress(name)]),
  );
  // A link gives its words as `filter`, as it does to any table, unless a filter here has that name.
  const linked = "filter" in filters ? "" : inAddress("filter");
  const search = inAddress("search") || linked;
  const before = inAddress("before") || undefined;
  const after = inAddress("after") || undefined;
  const follow = !before && !after && inAddress("follow") !== "no";
  const seen = usePage({
    category,
    filter: search,
    page: { filters, before, after, follow, limit: PAGE_ROWS },
  });
  const narrowed = [search, ...Object.values(filters)].some(Boolean);
  const fromTheTop = (changes: Record<string, string>): void =>
    setQuery({ ...changes, before: "", after: "" });
  return (
    <div class="item-table paged">
      <div class="toolbar">
        <SearchBox
          value={search}
          onChange={(search) =>
            fromTheTop(linked ? { search, filter: "" } : { search })}
        />
        {narrowed && (
          <button
            type="button"
            class="button quiet"
            onClick={() => navigate(route.value.path)}
          >
            {t("paged.clear")}
          </button>
        )}
        <button
          type="button"
          class="button follow"
          aria-pressed={follow}
          onClick={() => fromTheTop({ follow: follow ? "no" : "" })}
        >
          <Radio class="icon" aria-hidden />
          {t("paged.follow")}
        </button>
      </div>
      <div class="paged-filters">
        {offered.map((filter) => (
          <Filter
            key={filter.name}
            filter={filter}
            value={inAddress(filter.name)}
            invalid={seen.model?.paged.field === filter.name}
            onChange={(value) => fromTheTop({ [filter.name]: value })}
          />
        ))}
      </div>
      <Shown seen={seen}>
        {(model) =>
          model.fault ? <Notice tone="danger">{model.fault}</Notice> : (
            <>
              <Rows
                // Another page starts at its top.
                key={`${route.value.query}`.replace(/&?follow=no/, "")}
                model={model}
                empty={narrowed ? t("paged.noMatch") : model.emptyText}
              />
              <Pager {...model} />
            </>
          )}
      </Shown>
    </div>
  );
}

/** The newest few Items, inside another view. */
export function EmbeddedPage({ category, parent }: Source): JSX.Element {
  const page = { limit: EMBEDDED_ROWS, follow: true };
  return (
    <Shown seen={usePage({ category, parent, page })}>
      {(model) => (
        <div class="item-table paged">
          <Rows model={model} empty={model.fault ?? model.emptyText} />
          <a href={model.paged.path}>{t("paged.open", model.heading)}</a>
        </div>
      )}
    </Shown>
  );
}
