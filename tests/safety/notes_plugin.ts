// A plugin as a third party might write it: each change rewrites a whole file, as does its inverse.

const book = { type: "text", pattern: "\\w+" };
const membership = (option) => ({
  program: "/usr/bin/gpasswd",
  args: [option, "{user}", "{group}"],
  params: { user: { type: "user" }, group: { type: "group" } },
});

export const NOTES = {
  manifest: {
    name: "test.notes",
    categories: { NoteCategory: {} },
    permissions: {
      read: ["/srv/"],
      commands: {
        write: {
          program: "/usr/bin/tee",
          args: ["/srv/{book}.notes"],
          stdin: "{text}",
          params: { book, text: { type: "text", pattern: "[^]*" } },
        },
        wait: {
          program: "/bin/sh",
          args: ["-c", "until [ -e /srv/go ]; do sleep 0.05; done"],
        },
        append: {
          program: "/usr/bin/tee",
          args: ["-a", "/srv/{book}.notes"],
          stdin: "old\n",
          params: { book },
        },
        nothing: { program: "/bin/true" },
        removeNew: {
          program: "/usr/sbin/userdel",
          args: ["{user}"],
          params: { user: { type: "user", new: true } },
        },
        join: membership("--add"),
        leave: membership("--delete"),
      },
    },
  },
  files: {
    "task/AddNoteTaskP.properties": "Task.privList0 = write",
    "task/WaitTaskP.properties": "",
    "task/ClearTaskP.properties": "",
    "task/PretendTaskP.properties": "",
    "task/JoinTaskP.properties": "",
  },
  code: `
    const read = (files, book) => files.read("/srv/" + book + ".notes").catch(() => "");
    export default definePlugin({
      categories: { NoteCategory: category({
        watch: ["/srv/"],
        load: async ({ files }) => (await read(files, "a") + await read(files, "b"))
          .split("\\n").filter(Boolean).map((selector) => ({ selector, attrs: {} })),
      }) },
      tasks: {
        AddNoteTask: task({
          data: z.object({ book: z.string(), word: z.string() }),
          async ok({ data: { book, word }, files, runPriv }) {
            const text = await read(files, book);
            return [runPriv("write", { book, text: text + word + "\\n" }, { undo: runPriv("write", { book, text }) })];
          },
          result: ({ data }) => ({ category: "NoteCategory", selectors: [data.word], event: "added" }),
        }),
        WaitTask: task({ data: z.object({}), ok: ({ runPriv }) => [runPriv("wait")] }),
        ClearTask: task({
          data: z.object({}),
          ok: ({ runPriv }) => [runPriv("write", { book: "a", text: "" }, { undo: runPriv("append", { book: "a" }) })],
        }),
        PretendTask: task({
          data: z.object({ user: z.string() }),
          ok: ({ data, runPriv }) => [runPriv("nothing", {}, { undo: runPriv("removeNew", data) })],
        }),
        JoinTask: task({
          data: z.object({ user: z.string(), group: z.string() }),
          ok: ({ data, runPriv }) => [runPriv("join", data, { undo: runPriv("leave", data) })],
        }),
      },
    });`,
};
