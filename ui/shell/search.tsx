import { Lock, Search as SearchIcon } from "lucide-preact";
import type { JSX } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { Icon } from "../nodes/icon.tsx";
import { useOptions } from "../nodes/use_options.ts";
import { navigate } from "../state/router.ts";
import { t } from "../state/session.ts";
import { useView } from "../state/use_view.ts";

interface SearchProps {
  readonly query: string;
  readonly onQuery: (query: string) => void;
  readonly onLeave?: () => void;
}

/** Finds Tasks, Tasksets, pages and Items. The search page and Ctrl-K both show this. */
export function Search({ query, onQuery, onLeave }: SearchProps): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  const tasks = useView("search", { query }).model;
  const items = useView("itemSearch", { query }).model;
  const hits = [...tasks?.hits ?? [], ...items?.hits ?? []].map((hit) => ({
    barred: undefined,
    ...hit,
  }));
  const options = useOptions(hits.map(({ path }) => path), { query, start: 0 });
  const complete = tasks?.query === query && items?.query === query;
  /** Enter was pressed, and must not take a hit of an earlier query. */
  const [entered, setEntered] = useState(false);

  useLayoutEffect(() => input.current?.focus(), []);
  useEffect(() => {
    const isTask = tasks?.query === query && options.current >= 0 &&
      options.current < tasks.hits.length;
    if (!entered || !(isTask || complete)) return;
    setEntered(false);
    const hit = hits[options.current];
    if (!hit) return;
    onLeave?.();
    navigate(hit.path);
  });

  return (
    <div class="search" aria-busy={!complete}>
      <label class="search-box">
        <SearchIcon class="icon" aria-hidden />
        <input
          ref={input}
          {...options.combobox}
          aria-expanded={hits.length > 0}
          aria-label={t("search.label")}
          placeholder={t("search.placeholder")}
          value={query}
          maxLength={200}
          onInput={({ currentTarget }) => onQuery(currentTarget.value)}
          onKeyDown={(event) =>
            event.key === "Enter" ? setEntered(true) : options.onKeyDown(event)}
        />
      </label>
      <div
        id={options.listId}
        class="options"
        role="listbox"
        aria-label={t("search.results")}
        hidden={hits.length === 0}
      >
        {hits.map(({ path, label, icon, description, barred }, index) => (
          <a
            key={path}
            {...options.option(index)}
            href={path}
            tabIndex={-1}
            onClick={onLeave}
          >
            {barred
              ? <Lock class="icon" aria-hidden />
              : <Icon picture={icon} />}
            <span>{label}</span>
            <small>{barred ? t("task.barred") : description}</small>
          </a>
        ))}
      </div>
      {hits.length === 0 && complete && (
        <p class="empty" role="status">{t("table.noMatch", query)}</p>
      )}
    </div>
  );
}
