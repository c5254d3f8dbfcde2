// A plugin that writes whichever of its files a test names.

const name = { type: "text", pattern: "[^]+" };
const user = { type: "user" };
const under = (folder, more = {}, command = {}) => ({
  file: { path: `${folder}/{name}`, ...more },
  params: { name },
  allow: "delegates",
  privilege: "edit",
  ...command,
});
const rejectsBad = (file) => ({
  program: "/bin/sh",
  args: ["-c", '! grep -Hn bad "$0"', file],
});

export const FILES = {
  manifest: {
    name: "test.files",
    permissions: {
      commands: {
        plain: under("/srv/conf"),
        deep: under("/srv/a/b", { mode: "600" }),
        secret: under("/srv/conf", {
          secret: true,
          check: rejectsBad("{candidate}"),
        }),
        vetted: under("/srv/conf", { check: rejectsBad("{candidate}") }),
        tried: under("/srv/conf", {
          check: rejectsBad("{root}/srv/conf/{name}"),
        }),
        own: {
          file: { path: "/home/{name}/.plan" },
          params: { name: user },
          runAs: "name",
          item: "name",
          self: true,
        },
        crontab: {
          params: { name: user },
          file: {
            path: "/var/spool/cron/crontabs/{name}",
            through: {
              program: "/usr/bin/crontab",
              read: ["-u", "{name}", "-l"],
              write: ["-u", "{name}", "-"],
              remove: ["-u", "{name}", "-r"],
              absent: "no crontab for",
            },
          },
        },
        shell: {
          program: "/bin/sh",
          args: ["-c", "{name}"],
          params: { name },
          underRoot: [],
        },
      },
    },
  },
  files: {
    "task/EditTaskP.properties": "Task.shortName = Edit File",
    "task/RiskyTaskP.properties":
      "Task.shortName = Risky Edit\nTask.revertAfter = 90",
  },
  code: `
    const edit = task({
      data: z.object({
        name: z.string().min(1),
        text: field.multiline().optional(),
        append: z.string().optional(),
        bytes: z.string().optional(),
        kind: z.string().default("plain"),
        first: z.string().optional(),
        then: z.string().optional(),
        reload: z.string().optional(),
        middle: z.string().optional(),
        back: z.string().optional(),
        pattern: z.string().optional(),
      }),
      form: () => ["name", "text"],
      async ok({ data: { name, kind, text, append, bytes, first, then, reload, middle, back, pattern }, files, runPriv, writeFile }) {
        const before = await (bytes ? files.currentBytes : files.current)(kind, { name });
        const after = bytes ? Uint8Array.fromBase64(bytes) : append ? before + append : text;
        const shell = (name, options) => name ? [runPriv("shell", { name }, options)] : [];
        return [
          ...shell(reload, { last: true }),
          ...shell(first, { undo: [] }),
          writeFile(kind, { name }, { before, after, field: "text" }),
          ...shell(middle, { undo: runPriv("shell", { name: back }, pattern ? { fromOutput: { name: pattern } } : {}) }),
          ...shell(then, { undo: [] }),
        ];
      },
    });
    export default definePlugin({ tasks: { EditTask: edit, RiskyTask: edit } });`,
};
