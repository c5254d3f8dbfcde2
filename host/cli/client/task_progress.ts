import { fromWire } from "../../shared/messages/values.ts";
import type { RunModel, ViewEvent } from "../../shared/messages/views.ts";
import type { Client } from "./client.ts";
import { plain } from "../console/terminal.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { ShownFile } from "../../shared/messages/run.ts";

/** How much of the output already shown is looked for in the next, which is only its last part. */
const OVERLAP = 256;

const WITHHELD = {
  secret: "# The content is secret.",
  unreadable: "# You may not read this file, so its content is not shown.",
  binary: "# The content is not text.",
};

/** A file step's unified diff, or why there is none. */
export function diffOf({ diff, withheld }: ShownFile): string {
  return withheld ? WITHHELD[withheld] : diff?.replace(/\n$/, "") ?? "";
}

/** What has come of a run so far: each step's output, and the Task's note. */
interface Seen {
  readonly outputs: Map<number, string>;
  note?: string;
}

function unseen(output: string, seen: string): string {
  if (output.startsWith(seen)) return output.slice(seen.length);
  const tail = seen.slice(-OVERLAP);
  const at = output.lastIndexOf(tail);
  return at < 0 ? output : output.slice(at + tail.length);
}

/** Follows a run to its end, with its commands and their output on standard error. Ctrl-C cancels it. */
async function followOn(
  client: Client,
  { run: id, quiet, seen }: {
    run: string;
    quiet: boolean;
    seen: Seen;
  },
): Promise<RunModel> {
  const { promise, resolve, reject } = Promise.withResolvers<RunModel>();
  client.onEvent = (_, args) => {
    const { model, problem } = args as ViewEvent & { model?: RunModel };
    if (!model) return reject(problem && fromWire(problem));
    seen.note = model.run.subject?.note;
    for (const [index, step] of quiet ? [] : model.run.steps.entries()) {
      if (step.state === "waiting" || step.state === "skipped") continue;
      if (!seen.outputs.has(index)) {
        console.error(
          "%s",
          `${step.rollback ? "rollback " : ""}+ ${
            plain(model.captions[index]?.line)
          }`,
        );
      }
      if (!seen.outputs.has(index) && step.file) {
        console.error("%s", diffOf(step.file).replace(/[^\P{Cc}\n\t]/gu, " "));
      }
      const fresh = unseen(step.output ?? "", seen.outputs.get(index) ?? "")
        .replace(
          /[^\P{Cc}\n\t]/gu,
          "",
        );
      Deno.stderr.writeSync(new TextEncoder().encode(fresh));
      seen.outputs.set(index, step.output ?? "");
    }
    if (model.run.outcome !== "running" && !model.settling) resolve(model);
  };
  const cancel = (): void =>
    void client.call("sysadm/tasks", { action: "cancel", run: id }).catch(
      reject,
    );
  Deno.addSignalListener("SIGINT", cancel);
  try {
    await client.call("sysadm/views", {
      action: "watch",
      id: "run",
      view: "run",
      params: { id },
    });
    return await Promise.race([promise, client.closed]);
  } finally {
    Deno.removeSignalListener("SIGINT", cancel);
  }
}

/** The same, also if the server restarts meanwhile, as it does when the run upgrades or restarts it. */
export async function follow(
  first: Client,
  { reconnect, ...options }: {
    run: string;
    quiet: boolean;
    reconnect: () => Promise<Client>;
  },
): Promise<RunModel> {
  using held = new DisposableStack();
  const seen: Seen = { outputs: new Map() };
  for (let client = first;;) {
    const ended = await followOn(client, { ...options, seen }).catch(
      Problem.from,
    );
    if (!(ended instanceof Problem)) return ended;
    if (client.isOpen) throw ended;
    if (!options.quiet) {
      if (seen.note) console.error("%s", plain(seen.note));
      console.error("The server has stopped; waiting for it to come back.");
    }
    client = held.use(
      await reconnect().catch((error) => {
        throw new Problem(
          "unavailable",
          `The server stopped during run ${options.run}, whose result Activity will show: ${
            Problem.from(error).message
          }`,
        );
      }),
    );
  }
}
