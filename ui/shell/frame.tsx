import { Menu, Search as SearchIcon } from "lucide-preact";
import type { JSX } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { ShellModel } from "../../host/shared/messages/views.ts";
import { Dialog } from "../nodes/dialog.tsx";
import { pageAt } from "../pages/routes.tsx";
import { PageName } from "../pages/unready.tsx";
import { offline } from "../state/link.ts";
import { route } from "../state/router.ts";
import { t } from "../state/session.ts";
import { pageTitle } from "../state/title.ts";
import { useView } from "../state/use_view.ts";
import { linkTo, Navigation } from "./navigation.tsx";
import { Search } from "./search.tsx";
import { useScrollMemory } from "./use_scroll_memory.ts";

/** Everything round the page, for someone who is signed in. */
export function Frame(
  { user }: { user: NonNullable<ShellModel["user"]> },
): JSX.Element {
  const main = useRef<HTMLElement>(null);
  const { model: frameTitle } = useView("title", {});
  const navigation = useView("navigation", {});
  const [query, setQuery] = useState<string | undefined>(undefined);
  const [menuOpen, setMenuOpen] = useState(false);
  const title = pageTitle.value?.text ?? frameTitle;

  useEffect(() => {
    if (title) document.title = title;
  }, [title]);
  useEffect(() => setMenuOpen(false), [route.value]);
  useScrollMemory(main);
  // As after loading a page, the keyboard is at the start of the content.
  useLayoutEffect(() => main.current?.focus(), [route.value.path]);
  useLayoutEffect(() => {
    const onKeyDown = (event: KeyboardEvent): void => {
      if (event.key === "Escape") setMenuOpen(false);
      if (
        event.key?.toLowerCase() !== "k" || !(event.ctrlKey || event.metaKey)
      ) return;
      event.preventDefault();
      setQuery((open) => open === undefined ? "" : undefined);
    };
    addEventListener("keydown", onKeyDown);
    return () => removeEventListener("keydown", onKeyDown);
  }, []);

  return (
    <div class={menuOpen ? "frame menu-open" : "frame"}>
      <header class="top-bar">
        <button
          type="button"
          class="button quiet menu"
          aria-label={t("navigation.label")}
          aria-controls="navigation"
          aria-expanded={menuOpen}
          onClick={() => setMenuOpen(!menuOpen)}
        >
          <Menu class="icon" aria-hidden />
        </button>
        <span class="frame-title">{frameTitle}</span>
        <button
          type="button"
          class="button finder"
          title={t("search.label")}
          aria-keyshortcuts="Control+K"
          onClick={() => setQuery("")}
        >
          <SearchIcon class="icon" aria-hidden />
          <span>{t("search.label")}</span>
          <kbd aria-hidden="true">{t("search.keys")}</kbd>
        </button>
        <span class="who">
          <a href="security" title={t("factors.title")}>{user.name}</a>
          {!user.isAdministrator && (
            <span class="badge">{t("user.limited")}</span>
          )}
        </span>
      </header>
      <Navigation {...navigation} />
      <main
        ref={main}
        tabIndex={-1}
        class={offline.value ? "stale" : undefined}
        onClick={() => setMenuOpen(false)}
      >
        <PageName.Provider
          value={linkTo(route.value.path, navigation.model)?.label}
        >
          {pageAt(route.value)}
        </PageName.Provider>
      </main>
      {query !== undefined && (
        <Dialog
          class="palette"
          label={t("search.label")}
          onClose={() => setQuery(undefined)}
        >
          <Search
            query={query}
            onQuery={setQuery}
            onLeave={() => setQuery(undefined)}
          />
        </Dialog>
      )}
    </div>
  );
}
