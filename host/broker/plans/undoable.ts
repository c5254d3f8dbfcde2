// What the log itself says against an undo.
import type { Manifest } from "../../../plugins/sdk/manifest.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { notUndoable, type Run } from "../../shared/messages/run.ts";
import type { Audit, StoredCall } from "../database/audit.ts";
import { carriesContent, namesIn, requireSameAccounts } from "./touched.ts";
import type { ApprovedPlan } from "./approved.ts";
import { inPresentForm } from "./former_calls.ts";
import { MASK } from "../invocations/template.ts";
import { accountOf } from "../identities/name_service.ts";

/** Whether anything that a run did, or is about to do, is still in force. */
function stands({ steps, undoneBy }: Run, audit: Audit): boolean {
  if (undoneBy && audit.get(undoneBy)?.outcome === "succeeded") return false;
  return steps.some(({ state, rollback, left }) =>
    !rollback &&
    (left === "changes" ||
      ["waiting", "running", "done", "interrupted"].includes(state))
  );
}

/**
 * For a run from before names were stored, which has only its command lines to show. A step may have
 * written to what it mentions, and anywhere if it brought content without mentioning its own Item.
 */
function mayHaveWritten(
  { steps, subject }: Run,
  names: readonly string[],
): boolean {
  return steps.some(({ argv, stdin, runAs = "" }) => {
    const words = [...argv, runAs];
    const lines = words.filter((word) => !word.includes("\n"));
    // What holds a password is for a program to act on, and is no file's content.
    const bringsContent = (stdin !== undefined && !stdin.includes(MASK)) ||
      lines.length < words.length;
    const mentions = (name: string): boolean =>
      lines.some((line) => line.includes(name));
    return names.some(mentions) ||
      (bringsContent && !subject?.selectors.some(mentions));
  });
}

function changedSince(names: readonly string[], { title }: Run): Problem {
  const listed = names.join(", ");
  return new Problem(
    "conflict",
    `Cannot undo this run: ${listed} has changed since, by “${title}”`,
    { phrase: ["laterRun", listed, title] },
  );
}

/** Throws unless the run can be undone. `by` is the undo that is asking, once it is in the log. */
export function requireUndoable(
  run: Run | undefined,
  audit: Audit,
  by?: string,
): asserts run is Run {
  if (run?.outcome !== "succeeded" || !run.undoable) throw notUndoable();
  // An undo that failed may be tried again.
  const outcome = run.undoneBy !== by && run.undoneBy &&
    audit.get(run.undoneBy)?.outcome;
  if (outcome === "running" || outcome === "succeeded") {
    throw new Problem("conflict", "This run is already undone", {
      phrase: ["alreadyUndone"],
    });
  }
}

/**
 * Throws if the undo would act on something other than what the run left. Otherwise it gives the
 * newest later run whose work the undo may overwrite, if there is one.
 */
export function examineUndo(
  run: Run,
  { undo, audit, by }: { undo: ApprovedPlan; audit: Audit; by?: string },
): Run | undefined {
  const touched = audit.extra(run.id, "touched");
  const after = touched?.after ?? {};
  requireSameAccounts(after, undo.identified);
  const taken = Object.keys(after).find((key) =>
    after[key] === null && undo.identified[key]
  );
  if (taken) {
    throw new Problem(
      "conflict",
      `Cannot undo this run: a new ${taken} has been made since`,
    );
  }
  // An inverse that brings content, or names nothing, may put a whole file back as it was.
  const rewrites = undo.steps.filter(carriesContent).map(namesIn);
  // A file step needs no such guess, since it compares the file itself.
  const isBlind = undo.steps.every((step) =>
    !step.call.exact && namesIn(step).length === 0
  );
  if (isBlind) rewrites.push([]);
  const made = new Set(
    run.subject?.event === "added" ? run.subject.selectors : [],
  );
  // Runs from before identities were stored have only the log to show that an account was replaced.
  const unidentified = new Set(
    touched ? [] : Object.keys(undo.identified).map((key) => accountOf(key)[1]),
  );
  if (rewrites.length + made.size + unidentified.size === 0) return undefined;

  let overwritten: Run | undefined;
  for (const later of audit.later(run)) {
    // A run that waits behind this undo will be planned again after it.
    const comesAfter = by !== undefined &&
      later.steps.every(({ state }) => state === "waiting");
    if (comesAfter || !stands(later, audit)) continue;
    const { selectors = [], event } = later.subject ?? {};
    // Removing an Item also takes what later runs gave it, which its Attributes may not show.
    const changed = later.undoes
      ? []
      : selectors.filter((name) =>
        made.has(name) ||
        (unidentified.has(name) && (event === "added" || event === "removed"))
      );
    if (changed.length > 0) throw changedSince(changed, later);
    // A later change to the run's own Items is judged by their Attributes, which the front compares.
    const isOnOwnItems = selectors.length > 0 &&
      later.subject?.category === run.subject?.category &&
      selectors.every((name) => run.subject?.selectors.includes(name));
    if (isOnOwnItems || overwritten) continue;
    const theirs = audit.extra(later.id, "touched");
    const mayShareFile = (names: readonly string[]): boolean =>
      names.length === 0 ||
      (theirs
        ? theirs.writesUnnamed ||
          names.some((name) => theirs.names.includes(name))
        : mayHaveWritten(later, names));
    if (rewrites.some(mayShareFile)) overwritten = later;
  }
  return overwritten;
}

export function mayOverwrite({ title, subject }: Run): Problem {
  const later = [`“${title}”`, subject?.selectors.join(", ")].filter(Boolean)
    .join(": ");
  return new Problem(
    "conflict",
    `This undo puts earlier content back, which may overwrite what a later run did (${later}). It runs only from its preview, or with that preview's digest`,
    { field: "digest", phrase: ["mayOverwrite", later] },
  );
}

const OPPOSITE = {
  added: "removed",
  removed: "added",
  changed: "changed",
} as const;

/** The steps that undo a run, and what the log will say of them. With a manifest, they are in its form. */
export function undoOf(
  { id, plugin, task, title, titles, subject }: Run,
  audit: Audit,
  manifest: Pick<Manifest, "formerCalls"> = {},
): Pick<Run, "plugin" | "task" | "title" | "titles" | "subject" | "undoes"> & {
  steps: readonly StoredCall[];
} {
  return {
    ...{ plugin, task, title, titles },
    subject: subject &&
      {
        ...subject,
        note: undefined,
        event: subject.event && OPPOSITE[subject.event],
      },
    steps: inPresentForm(audit.extra(id, "inverse") ?? [], manifest),
    undoes: id,
  };
}
