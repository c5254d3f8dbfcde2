import { type Item, z } from "@tickbird/sdk";
import { followLog, shownTime } from "../follow_log.ts";

const Entry = z.object({
  id: z.string(),
  revision: z.int(),
  kind: z.string(),
  title: z.string(),
  outcome: z.string(),
  user: z.string(),
  userIsGone: z.boolean().optional(),
  address: z.string(),
  detail: z.string(),
  started: z.string(),
  finished: z.string(),
  count: z.int(),
});

function itemOf({ id, revision: _, ...entry }: z.infer<typeof Entry>): Item {
  return {
    selector: id,
    attrs: {
      ...entry,
      // A later account of the same name does not get to see the entry.
      owner: entry.userIsGone ? undefined : entry.user,
      time: shownTime(entry.finished),
      firstTime: shownTime(entry.started),
    },
  };
}

/** Sign-ins, refused ones, changes to second factors, and keys and grants that ended by themselves. */
export const AccessCategory = followLog("eventsSince", { Entry, itemOf });
