// What a person has typed into Tasks. It outlives navigation, a lost connection, a new sign-in and,
// but for secrets, a reload.
import { shell } from "../state/session.ts";
import type { Edits } from "./edits.ts";

const PREFIX = "tickbird.draft ";

const drafts = new Map<string, Edits>();
/** The Task page from which each run was started. */
export const origins = new Map<string, string>();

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

export function dropAllDrafts(): void {
  drafts.clear();
  for (const key of Object.keys(sessionStorage)) {
    if (key.startsWith(PREFIX)) sessionStorage.removeItem(key);
  }
}

/** Names one request, so that sending it twice runs it once. */
export function newRequestId(): string {
  return crypto.getRandomValues(new Uint32Array(4)).join("-");
}
