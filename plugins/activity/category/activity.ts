import { category, type Item, z } from "@tickbird/sdk";

/** Older entries stay in the log, and leave this Category. */
const MAX_ITEMS = 100_000;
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
      time: entry.started.slice(0, 19).replace("T", " "),
      items: subject?.selectors.join(", "),
      reason: problem?.reason,
      commands: ran.map(({ argv }) => argv.join(" ")).join("\n").slice(
        0,
        MAX_COMMAND_CHARS,
      ),
    },
  };
}

/** Follows the log by revision, so that a change costs one entry however long the log is. */
export const ActivityCategory = category({
  async monitor({ files, query }, writer, signal) {
    const known = new Set<string>();
    let revision = 0;

    function put(item: Item): void {
      if (known.has(item.selector)) return writer.changeItem(item);
      known.add(item.selector);
      writer.addItem(item);
      for (
        const oldest of known.values().take(Math.max(0, known.size - MAX_ITEMS))
      ) {
        known.delete(oldest);
        writer.removeItem(oldest);
      }
    }

    async function catchUp(): Promise<void> {
      for (;;) {
        const { stdout } = await query("changedSince", { revision });
        const entries = z.array(Entry).parse(JSON.parse(stdout));
        if (entries.length === 0) return writer.endExists();
        writer.batch(() => entries.map(itemOf).forEach(put));
        revision = entries.at(-1)?.revision ?? revision;
      }
    }

    let changed = Promise.withResolvers<void>();
    await files.watch("tickbird:activity", () => changed.resolve(), { signal });
    signal.addEventListener("abort", () => changed.resolve());
    while (!signal.aborted) {
      changed = Promise.withResolvers();
      await catchUp();
      await changed.promise;
    }
  },
});
