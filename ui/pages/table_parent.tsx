// A table's page that shows only the children of one Item.
import { X } from "lucide-preact";
import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import type { PagedModel } from "../../host/shared/messages/paged.ts";
import type { ItemName } from "../../host/shared/messages/values.ts";
import { Icon } from "../nodes/icon.tsx";
import { Loading } from "../nodes/states.tsx";
import { route, setQuery } from "../state/router.ts";
import { t } from "../state/session.ts";
import { useView } from "../state/use_view.ts";

/** The Item of `?parent=<qualified Category>/<selector>`. Any other value is for a paged table's filter. */
export function parentIn(query: URLSearchParams): ItemName | undefined {
  const [, category, selector = ""] =
    /^([\w.-]+\.category\.\w+)\/(.+)$/s.exec(query.get("parent") ?? "") ?? [];
  return category ? { category, selector } : undefined;
}

/** Says whose children the rows are, and offers the whole table. */
export function TableParent({ parent }: { parent: ItemName }): JSX.Element {
  const { model } = useView("item", parent);
  return (
    <div class="table-parent">
      {t("table.parent")}
      {model
        ? (
          <a class="chip" href={model.path}>
            <Icon picture={model.icon} />
            {model.heading}
          </a>
        )
        : <span class="chip">{parent.selector}</span>}
      <button
        type="button"
        class="button quiet"
        onClick={() => setQuery({ parent: undefined })}
      >
        <X class="icon" aria-hidden />
        {t("table.noParent")}
      </button>
    </div>
  );
}

/** In a paged table a parent is the value of a filter, so the address is changed to say that. */
export function ParentAsFilter(
  { paged }: Pick<PagedModel, "paged">,
): JSX.Element {
  useEffect(() => {
    const preset = new URL(paged.path, document.baseURI).searchParams;
    if (parentIn(route.peek().query)) {
      setQuery({ parent: undefined, ...Object.fromEntries(preset) });
    }
  }, [paged.path]);
  return <Loading />;
}
