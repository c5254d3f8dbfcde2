// A plugin that plans whatever steps a test names.

const name = { type: "text", pattern: "\\w+" };
const aimed = (program, args, more) => ({
  program,
  args,
  params: { name },
  underRoot: [],
  ...more,
});

export const STEPS = {
  manifest: {
    name: "test.steps",
    categories: { FileCategory: {} },
    permissions: {
      read: ["/srv/"],
      commands: {
        make: aimed("/bin/mkdir", ["{root}/srv/{name}"]),
        remove: aimed("/bin/rmdir", ["{root}/srv/{name}"]),
        fail: aimed("/bin/ls", ["/no/{name}"]),
        gate: aimed("/bin/sh", [
          "-c",
          'echo waiting; until [ -e "$0" ]; do sleep 0.05; done; echo open',
          "{root}/srv/{name}",
        ], { cancellable: true }),
        firm: aimed("/bin/sh", [
          "-c",
          'echo waiting; until [ -e "$0" ]; do sleep 0.05; done',
          "{root}/srv/{name}",
        ]),
        hang: aimed("/bin/sleep", ["600"], { timeoutSeconds: 0.2 }),
        repeat: {
          program: "/bin/cat",
          stdin: "said {name}\n",
          params: { name: { type: "secret" } },
          underRoot: [],
        },
      },
    },
  },
  files: {
    "task/PlanTaskP.properties": "Task.eventTimeout = 20",
    "task/ImpatientTaskP.properties": "Task.eventTimeout = 0.1",
  },
  code: `
    const call = (text) => ({ command: text.split(" ")[0], params: { name: text.split(" ")[1] } });
    const planning = task({
      data: z.object({ steps: z.array(z.string()), expect: z.string().optional() }),
      ok: ({ data }) => data.steps.map((text) => text.split("/")).map(([step, undo]) => ({ ...call(step), undo: undo === "" ? [] : undo && [call(undo)] })),
      result: ({ data }) => ({ category: "FileCategory", selectors: data.expect ? [data.expect] : [], event: "added" }),
    });
    export default definePlugin({
      categories: { FileCategory: category({ watch: ["/srv/"], load: async ({ files }) => (await files.list("/srv")).map((selector) => ({ selector, attrs: {} })) }) },
      tasks: { PlanTask: planning, ImpatientTask: planning },
    });`,
};

/** Each step is `command name`, then `/inverse name`, or a bare `/` if it needs no inverse. */
export const start = (socket, steps, more) =>
  socket.tasks("run", {
    task: "PlanTask",
    data: { steps },
    wait: false,
    ...more,
  });

export const statesOf = ({ steps }) =>
  steps.map(({ command, state, rollback }) =>
    `${rollback ? "undo: " : ""}${command} ${state}`
  );
