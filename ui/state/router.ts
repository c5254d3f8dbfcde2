import { batch, signal } from "@preact/signals";
import { randomId } from "./random_id.ts";

const JUMP_MS = 1000;

export interface Route {
  /** Relative to the console's root, still encoded. */
  readonly path: string;
  readonly query: URLSearchParams;
  /** Tells two visits to one address apart. */
  readonly entryId: string;
}

function currentRoute(): Route {
  const path = location.pathname.slice(
    new URL(document.baseURI).pathname.length,
  );
  if (!history.state?.id) {
    history.replaceState({ ...history.state, id: randomId() }, "");
  }
  const query = new URLSearchParams(location.search);
  return { path, query, entryId: history.state.id };
}

export const route = signal(currentRoute());

/** What the page keeps with its place in the history, so that Back and a reload bring it back. */
export interface Entry {
  readonly cameFromInside?: boolean;
  /** On a result, the Task page from which the run was started. */
  readonly origin?: string;
  /** How many entries the page has added to its first. */
  readonly steps?: number;
  readonly selection?: readonly string[];
  /** `from` is the page of the entry before. */
  readonly guide?: { shown: boolean; page?: string; from?: string };
}

export const entry = signal<Entry>(history.state);

export function keepInEntry(changes: Entry): void {
  history.replaceState(entry.value = { ...entry.peek(), ...changes }, "");
}

/** Adds an entry within the page, which Back then takes away. */
export function addStep(changes: Entry): void {
  const steps = (entry.peek().steps ?? 0) + 1;
  history.pushState(entry.value = { ...entry.peek(), ...changes, steps }, "");
}

/** Returns to the page's first entry. */
export async function leaveSteps(): Promise<void> {
  const { steps } = entry.peek();
  if (!steps) return;
  await new Promise((resolve) => {
    addEventListener("popstate", resolve, { once: true });
    history.go(-steps);
    // A browser keeps only so many entries, and ignores a jump beyond them.
    setTimeout(resolve, JUMP_MS);
  });
}

export function navigate(path: string, { replace } = { replace: false }): void {
  const url = new URL(path, document.baseURI);
  if (replace || url.href === location.href) {
    const { cameFromInside } = entry.peek();
    const stays = url.pathname === location.pathname;
    history.replaceState(stays ? entry.peek() : { cameFromInside }, "", url);
  } else history.pushState({ cameFromInside: true }, "", url);
  arrive();
}

function arrive(): void {
  batch(() => {
    route.value = currentRoute();
    entry.value = history.state;
  });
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
  const { cameFromInside, steps = 0 } = entry.peek();
  if (cameFromInside) history.go(-1 - steps);
  else navigate("");
}

/** Makes every plain click on one of our links a navigation within the page. */
export function followLinks(): void {
  addEventListener("popstate", arrive);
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
