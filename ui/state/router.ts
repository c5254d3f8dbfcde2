import { signal } from "@preact/signals";
import { useEffect } from "preact/hooks";

export interface Route {
  /** Relative to the console's root, still encoded. */
  readonly path: string;
  readonly query: URLSearchParams;
}

function currentRoute(): Route {
  const path = location.pathname.slice(
    new URL(document.baseURI).pathname.length,
  );
  return { path, query: new URLSearchParams(location.search) };
}

export const route = signal(currentRoute());

export function navigate(path: string, { replace } = { replace: false }): void {
  const url = new URL(path, document.baseURI);
  if (replace || url.href === location.href) {
    history.replaceState(history.state, "", url);
  } else history.pushState({ cameFromInside: true }, "", url);
  route.value = currentRoute();
}

/** Keeps part of a page's state in its address, without adding to the history. */
export function setQuery(changes: Record<string, string | undefined>): void {
  const query = new URLSearchParams(route.peek().query);
  for (const [name, value] of Object.entries(changes)) {
    if (value) query.set(name, value);
    else query.delete(name);
  }
  navigate(route.peek().path + (query.size ? `?${query}` : ""), {
    replace: true,
  });
}

/** Goes to the page before, or home if the person came straight here. */
export function goBack(): void {
  if (history.state?.cameFromInside) history.back();
  else navigate("");
}

/** Makes every plain click on one of our links a navigation within the page. */
export function followLinks(): void {
  addEventListener("popstate", () => route.value = currentRoute());
  addEventListener("click", (event) => {
    const link = (event.target as Element).closest("a");
    const modified = event.ctrlKey || event.metaKey || event.shiftKey ||
      event.altKey;
    if (
      !link?.href.startsWith(document.baseURI) || modified ||
      event.defaultPrevented
    ) return;
    event.preventDefault();
    navigate(link.href);
  });
}

/** The title of the page in view. Without one, the Task Manager's is shown. */
export const pageTitle = signal<string | undefined>(undefined);

export function useTitle(title: string | undefined): void {
  useEffect(() => {
    if (title === undefined) return;
    pageTitle.value = title;
    return () => {
      if (pageTitle.peek() === title) pageTitle.value = undefined;
    };
  }, [title]);
}
