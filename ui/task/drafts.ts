// What a person has typed into Tasks. It outlives navigation, a lost connection, a new sign-in and,
// but for secrets, a reload.
import { shell } from "../state/session.ts";
import type { Edits } from "./edits.ts";

const PREFIX = "tickbird.draft ";

const drafts = new Map<string, Edits>();

const keyOf = (page: string): string =>
  `${PREFIX}${shell.peek()?.user?.name} ${page}`;

export function draftOf(page: string): Edits {
  return drafts.get(keyOf(page)) ??
    JSON.parse(sessionStorage.getItem(keyOf(page)) ?? "{}");
}

/** `secrets` names the fields that must stay in memory. */
export function keepDraft(
  page: string,
  { edits, secrets }: { edits: Edits; secrets: ReadonlySet<string> },
): void {
  drafts.set(keyOf(page), edits);
  const plain = Object.entries(edits).filter(([name]) => !secrets.has(name));
  sessionStorage.setItem(
    keyOf(page),
    JSON.stringify(Object.fromEntries(plain)),
  );
}

export function dropDraft(page: string): void {
  drafts.delete(keyOf(page));
  sessionStorage.removeItem(keyOf(page));
}

/** A Task hands its draft to its run, which hands it back if the person tries again. */
export function moveDraft(from: string, to: string): void {
  const edits = drafts.get(keyOf(from));
  const stored = sessionStorage.getItem(keyOf(from));
  if (stored === null) return;
  dropDraft(from);
  dropDraft(to);
  if (edits) drafts.set(keyOf(to), edits);
  sessionStorage.setItem(keyOf(to), stored);
}

export function dropAllDrafts(): void {
  drafts.clear();
  for (const key of Object.keys(sessionStorage)) {
    if (key.startsWith(PREFIX)) sessionStorage.removeItem(key);
  }
}
