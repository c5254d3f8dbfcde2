// A plugin whose one Task plans whatever shell scripts a test sends it.

const script = { type: "text", pattern: "[^]*" };

/** Each command runs the parameter `script`, with its further `params` as arguments. */
export function scriptPlugin(
  commands,
  { queries, name = "test.scripts" } = {},
) {
  const declared = Object.entries(commands).map((
    [key, { params = {}, ...more }],
  ) => [key, {
    program: "/bin/sh",
    args: [
      "-c",
      "{script}",
      "sh",
      ...Object.keys(params).map((param) => `{${param}}`),
    ],
    params: { script, ...params },
    ...more,
  }]);
  return {
    manifest: {
      name,
      permissions: { queries, commands: Object.fromEntries(declared) },
    },
    files: { "task/ScriptTaskP.properties": "" },
    code: `export default definePlugin({ tasks: { ScriptTask: task({
      data: z.object({ plan: z.string() }),
      ok: ({ data }) => JSON.parse(data.plan),
    }) } });`,
  };
}

/** A step for that plugin. `undo` is the script of its inverse, which gets the same parameters. */
export const scriptStep = (command, script, { undo, ...params } = {}) => ({
  command,
  params: { script, ...params },
  undo: undo && [{ command, params: { script: undo, ...params } }],
});

export const scriptRun = (...steps) => ({
  task: "ScriptTask",
  data: { plan: JSON.stringify(steps) },
});
