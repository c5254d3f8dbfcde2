import { createTwoFilesPatch, FILE_HEADERS_ONLY } from "diff";
import type { ShownCommand, ShownFile } from "../../shared/messages/run.ts";

/** Past this many changed lines, finding the shortest diff would hold up the server. */
const MAX_EDITS = 2000;

/** A diff that is right for any two texts: every old line goes, and every new one comes. */
function wholeDiff(
  [from, to]: readonly string[],
  { before, after }: NonNullable<ShownFile["texts"]>,
): string {
  const [old = [], fresh = []] = [before, after].map((text) =>
    text.match(/[^\n]*\n|[^\n]+/g) ?? []
  );
  const marked = (mark: string, lines: string[]): string[] =>
    lines.map((line) =>
      mark +
      (line.endsWith("\n") ? line : `${line}\n\\ No newline at end of file\n`)
    );
  const range = ({ length }: string[]): string =>
    `${Math.min(length, 1)},${length}`;
  return [
    `--- ${from}\n+++ ${to}\n@@ -${range(old)} +${range(fresh)} @@\n`,
    ...marked("-", old),
    ...marked("+", fresh),
  ].join("");
}

/** A step with its file's unified diff, in place of the two texts. */
export function withDiff<Shown extends ShownCommand>(step: Shown): Shown {
  if (!step.file?.texts) return step;
  const { texts, ...file } = step.file;
  const from = file.change === "create" ? "/dev/null" : file.path;
  const to = file.change === "remove" ? "/dev/null" : file.path;
  const diff = createTwoFilesPatch(
    from,
    to,
    texts.before,
    texts.after,
    undefined,
    undefined,
    {
      context: 3,
      maxEditLength: MAX_EDITS,
      headerOptions: FILE_HEADERS_ONLY,
    },
  ) ?? wholeDiff([from, to], texts);
  return { ...step, file: { ...file, diff } };
}

export function withDiffs<
  Holder extends { readonly steps: readonly ShownCommand[] },
>(holder: Holder): Holder {
  return { ...holder, steps: holder.steps.map(withDiff) };
}
