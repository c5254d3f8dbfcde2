import { type Item, z } from "@tickbird/sdk";
import { followLog, shownTime } from "../follow_log.ts";

const MAX_COMMAND_CHARS = 8192;

const Entry = z.object({
  id: z.string(),
  revision: z.int(),
  started: z.string(),
  user: z.string(),
  userIsGone: z.boolean().optional(),
  address: z.string(),
  plugin: z.string(),
  task: z.string(),
  title: z.string(),
  titles: z.record(z.string(), z.string()).default({}),
  outcome: z.string(),
  undoes: z.string().optional(),
  undoneBy: z.string().optional(),
  subject: z.object({ selectors: z.array(z.string()) }).optional(),
  problem: z.object({ reason: z.string() }).optional(),
  steps: z.array(z.object({ argv: z.array(z.string()), state: z.string() })),
});

function itemOf(entry: z.infer<typeof Entry>): Item {
  const { id, revision: _, subject, problem, steps, titles, ...plain } = entry;
  const ran = steps.filter(({ state }) =>
    state !== "waiting" && state !== "skipped"
  );
  return {
    selector: id,
    attrs: {
      ...plain,
      ...Object.fromEntries(
        Object.entries(titles).map((
          [locale, title],
        ) => [`title_${locale}`, title]),
      ),
      // A later account of the same name does not get to see the run.
      owner: entry.userIsGone ? undefined : entry.user,
      time: shownTime(entry.started),
      items: subject?.selectors.join(", "),
      reason: problem?.reason,
      commands: ran.map(({ argv }) => argv.join(" ")).join("\n").slice(
        0,
        MAX_COMMAND_CHARS,
      ),
    },
  };
}

export const ActivityCategory = followLog("changedSince", { Entry, itemOf });
