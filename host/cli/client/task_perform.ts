import { fromWire } from "../../shared/messages/values.ts";
import type { ShownPreview } from "../../shared/messages/views.ts";
import type { Client } from "./client.ts";
import { diffOf, follow } from "./task_progress.ts";
import { columns, plain, print, printJson } from "../console/terminal.ts";
import { type CLIENT_FLAGS, reconnect } from "./connect.ts";
import type { ValuesOf } from "../console/command.ts";
import { offerToKeep, parseRevertAfter } from "./probation.ts";

interface RunOptions extends ValuesOf<typeof CLIENT_FLAGS> {
  readonly preview?: boolean;
  readonly digest?: string;
  readonly "revert-after"?: string;
  readonly "request-id"?: string;
}

const LEFT = {
  nothing: "changed nothing",
  reversed: "part reversed",
  changes: "part stands",
};

function printPreview(
  { captions, undoable, digest, warning, revertAfter }: ShownPreview,
  undoing: boolean,
): void {
  for (const { description, line, file } of captions) {
    print(`# ${plain(description)}\n${line}`);
    if (file) print(diffOf(file));
  }
  if (captions.length === 0) print("# Nothing differs, so nothing would run.");
  else if (!undoing) print(`# This ${undoable ? "can" : "cannot"} be undone.`);
  if (revertAfter) {
    print(
      `# By default it is reverted after ${revertAfter} s, unless it is kept.`,
    );
  }
  if (warning) print(`# Warning: ${plain(warning)}`);
  print(`# Digest: ${digest}`);
}

/** Previews or starts a run or an undo, and reports how it ended. */
export async function perform(
  client: Client,
  { undoing, args }: { undoing: boolean; args: object },
  options: RunOptions,
): Promise<void> {
  const { preview, json = false, digest, "request-id": requestId } = options;
  if (preview) {
    const shown = await client.call<ShownPreview>("sysadm/tasks", {
      action: undoing ? "preview_undo" : "preview",
      ...args,
    });
    return json ? printJson(shown) : printPreview(shown, undoing);
  }
  const start = {
    action: undoing ? "undo" : "run",
    ...args,
    digest,
    requestId,
    revertAfter: parseRevertAfter(options["revert-after"]),
    wait: false,
  };
  const { run, message, captions, hasSecret } = await follow(client, {
    ...await client.call<{ run: string }>("sysadm/tasks", start),
    quiet: json,
    reconnect: () => reconnect(options),
  });
  const { secret } = hasSecret
    ? await client.call<{ secret?: string }>("sysadm/tasks", {
      action: "take_secret",
      run: run.id,
    })
    : {};
  const succeeded = run.outcome === "succeeded";
  const warning = run.confirmed === false
    ? "The expected change has not been seen yet."
    : run.subject?.note;
  if (json) {
    printJson({
      result: succeeded ? "success" : run.outcome,
      run: run.id,
      warning,
      secret,
      revertAfter: run.probation?.state === "pending"
        ? run.probation.seconds
        : undefined,
      steps: run.steps,
    });
  } else if (succeeded) {
    print(
      [message, secret, warning, `Run ${run.id}`].filter(Boolean).map(plain)
        .join("\n"),
    );
  } else {
    const rows = run.steps.map((
      { state, left },
      at,
    ) => [left ? `${state}, ${LEFT[left]}` : state, plain(captions[at]?.line)]);
    print(columns(rows));
  }
  if (run.probation?.state === "pending" && !json) {
    await offerToKeep(run, options);
  }
  if (!succeeded) {
    throw fromWire({
      code: "failed",
      reason: `The run was ${run.outcome}`,
      ...run.problem,
    });
  }
}
