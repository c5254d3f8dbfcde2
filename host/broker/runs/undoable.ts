// What the log itself says against an undo.
import { Problem } from "../../../plugins/sdk/problem.ts";
import { notUndoable, type Run } from "../../shared/messages/run.ts";
import type { Audit } from "../database/audit.ts";

/** Whether anything that a run did, or is about to do, is still in force. */
function stands({ steps, undoneBy }: Run, audit: Audit): boolean {
  if (undoneBy && audit.get(undoneBy)?.outcome === "succeeded") return false;
  return steps.some(({ state, rollback }) =>
    !rollback && ["waiting", "running", "done", "interrupted"].includes(state)
  );
}

export function requireUndoable(run: Run | undefined, audit: Audit): void {
  if (run?.outcome !== "succeeded" || !run.undoable) throw notUndoable();
  // An undo that failed may be tried again.
  const outcome = run.undoneBy && audit.get(run.undoneBy)?.outcome;
  if (outcome === "running" || outcome === "succeeded") {
    throw new Problem("conflict", "This run is already undone", {
      phrase: ["alreadyUndone"],
    });
  }
  // Removing an Item also takes what later runs gave it, which its Attributes may not show.
  if (run.subject?.event !== "added") return;
  const later = audit.laterOnSameItems(run).find((other) =>
    stands(other, audit)
  );
  if (!later) return;
  const made = new Set(run.subject.selectors);
  const names =
    later.subject?.selectors.filter((name) => made.has(name)).join(", ") ?? "";
  throw new Problem(
    "conflict",
    `Cannot undo this run: ${names} has changed since, by “${later.title}”`,
    { phrase: ["laterRun", names, later.title] },
  );
}
