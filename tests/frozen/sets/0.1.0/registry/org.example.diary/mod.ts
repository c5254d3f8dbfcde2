import {
  action,
  definePlugin,
  pagedCategory,
  Problem,
  readSequence,
  task,
  writeSequence,
  z,
} from "@tickbird/sdk";

const FOLDER = "/var/lib/diary";
const WORDS = { count: "wordCount", prefix: "word" };

const EntryCategory = pagedCategory({
  async page({ files }, { search, before, after, limit }) {
    const days = (await files.list(FOLDER)).toSorted().reverse()
      .filter((day) => (!before || day < before) && (!after || day > after));
    const items = await Array.fromAsync(days, async (day) => ({
      selector: day,
      attrs: { day, text: (await files.read(`${FOLDER}/${day}`)).trim() },
    }));
    const found = items.filter(({ attrs }) => attrs.text.includes(search));
    return after ? found.slice(-limit) : found.slice(0, limit);
  },
});

const RemoveEntryTask = task({
  data: z.object({ day: z.int().min(1).max(9) }),
  ok: ({ data, runPriv }) => [runPriv("remove", data)],
});

export default definePlugin({
  categories: { EntryCategory },
  tasks: { RemoveEntryTask },
  classes: {
    "example/diary": {
      describe: action({
        summary: "Splits an entry into words.",
        input: z.object({ day: z.string() }),
        async handle({ day }, { files }) {
          if (!(await files.list(FOLDER)).includes(day)) {
            throw new Problem("notFound", `There is no entry ${day}`);
          }
          const text = await files.read(`${FOLDER}/${day}`);
          const attrs = writeSequence(WORDS, text.trim().split(" "));
          return {
            attrs,
            words: readSequence({ selector: day, attrs }, WORDS),
          };
        },
      }),
      remove: action({
        summary: "Removes an entry.",
        input: z.object({ number: z.number() }),
        handle: ({ number }) => ({
          data: { day: number },
          fields: { day: "number" },
          reply: { removed: number },
        }),
      }),
    },
  },
});
