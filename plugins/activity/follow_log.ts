import { category, type Item, z } from "@tickbird/sdk";

/** Older entries stay in the log, and leave the Category. */
const MAX_ITEMS = 100_000;

export function shownTime(iso: string): string {
  return iso.slice(0, 19).replace("T", " ");
}

/** A Category that follows the log by revision, so that a change costs one entry however long the log is. */
export function followLog<Entry extends { revision: number }>(
  queryName: string,
  { Entry, itemOf }: { Entry: z.ZodType<Entry>; itemOf(entry: Entry): Item },
): ReturnType<typeof category> {
  return category({
    async monitor({ files, query }, writer, signal) {
      const known = new Set<string>();
      let revision = 0;

      function put(item: Item): void {
        if (known.has(item.selector)) return writer.changeItem(item);
        known.add(item.selector);
        writer.addItem(item);
        for (
          const oldest of known.values().take(
            Math.max(0, known.size - MAX_ITEMS),
          )
        ) {
          known.delete(oldest);
          writer.removeItem(oldest);
        }
      }

      async function catchUp(): Promise<void> {
        for (;;) {
          const { stdout } = await query(queryName, { revision });
          const entries = z.array(Entry).parse(JSON.parse(stdout));
          if (entries.length === 0) return writer.endExists();
          writer.batch(() => entries.map(itemOf).forEach(put));
          revision = entries.at(-1)?.revision ?? revision;
        }
      }

      let changed = Promise.withResolvers<void>();
      await files.watch("tickbird:activity", () => changed.resolve(), {
        signal,
      });
      signal.addEventListener("abort", () => changed.resolve());
      while (!signal.aborted) {
        changed = Promise.withResolvers();
        await catchUp();
        await changed.promise;
      }
    },
  });
}
