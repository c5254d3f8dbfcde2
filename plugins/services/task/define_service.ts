import { field, type Step, task, type UserContext, z } from "@tickbird/sdk";
import { UNITS } from "../category/unit.ts";
import { fitsOneLine, serviceFile } from "../system/service_file.ts";
import { isTree, pathsInTree, unlessTree } from "../system/tree.ts";
import { fullName } from "../system/unit_name.ts";
import { unitsNamed } from "./reach.ts";
import { isDown } from "./states.ts";
import { noteOf, shown } from "./warnings.ts";

const NAME = /^\w[\w:.-]*$/;

const oneLine = z.string().trim().max(1000).refine(
  fitsOneLine,
  "Error.oneLine",
);
const lines = field.multiline().max(20_000).refine(
  (text) => !text.includes("\0"),
  "Error.nul",
);
const linesOf = (text = ""): string[] =>
  text.split(/\r?\n/).filter((line) => line.trim());

const Data = z.object({
  name: z.string().min(1).max(200).regex(NAME, "Error.name")
    .refine((name) => fullName(name).endsWith(".service"), "Error.type"),
  description: oneLine.optional(),
  command: lines.regex(/\S/, "Error.noCommand"),
  user: z.string().max(256).regex(/^\w[\w.@-]*$/, "Error.user").optional(),
  enable: z.boolean().default(true),
  start: z.boolean().default(true),
  once: z.boolean().default(false),
  restart: z.enum(["on-failure", "always", "no"]).default("on-failure"),
  directory: oneLine.regex(/^\//, "Error.directory").optional(),
  environment: lines.optional(),
});

/** Drop-ins that an earlier unit of this name left behind apply to the new one too. */
async function warningsOf(
  context: UserContext,
  name = "",
): Promise<string[]> {
  const { query, resources } = context;
  const inTree = await isTree(context);
  const always = inTree ? [resources.getString("Warning.tree")] : [];
  if (!NAME.test(name)) return always;
  const paths = inTree
    ? await pathsInTree(context)
    : (await query("stamps")).stdout.split("\n")
      .map((line) => line.replace(/^\S+ /, ""));
  return [
    ...always,
    ...paths.filter((path) => path.endsWith(`/${fullName(name)}.d`))
      .map((path) => resources.format("Warning.leftovers", path)),
  ];
}

/** Under `--root` the table has the machine's units too, so their names are taken as well. */
async function isTaken(context: UserContext, name: string): Promise<boolean> {
  const paths = await isTree(context) ? await pathsInTree(context) : [];
  if (paths.some((path) => path.endsWith(`/systemd/system/${name}`))) {
    return true;
  }
  const [unit] = await unitsNamed(context, [name]).catch(unlessTree(context));
  // A unit can go on running after its file was deleted.
  return !!unit && !(unit.attrs.loadState === "not-found" && isDown(unit));
}

export const DefineServiceTask = task({
  data: Data,
  verifiers: {
    async name(context) {
      const { data: { name }, resources } = context;
      return name && await isTaken(context, fullName(name))
        ? resources.format("Error.taken", fullName(name))
        : undefined;
    },
    async user({ data: { user }, query, resources }) {
      if (!user || (await query("account", { user })).exitCode === 0) return;
      return resources.format("Error.noUser", user);
    },
    environment({ data, resources }) {
      const wrong = linesOf(data.environment)
        .findIndex((line) => !/^[A-Za-z_]\w*=/.test(line));
      return wrong < 0
        ? undefined
        : resources.format("Error.variable", wrong + 1);
    },
  },
  form: async (context) => [
    "name",
    ...shown(await warningsOf(context, context.data.name)),
    "description",
    "command",
    "user",
    ...await isTree(context) ? [] : ["start" as const],
    "enable",
    {
      section: "more",
      collapsed: true,
      parts: [
        "once",
        ...context.data.once ? [] : ["restart" as const],
        "directory",
        "environment",
      ],
    },
  ],
  async ok(context) {
    const { data, runPriv, writeFile } = context;
    const params = { unit: fullName(data.name) };
    const after = serviceFile({
      ...data,
      command: data.command.replaceAll("\r\n", "\n").replace(/^\s+|\n+$/g, ""),
      variables: linesOf(data.environment),
    });
    const steps: Step[] = [
      writeFile("writeService", params, {
        before: undefined,
        after,
        field: "command",
      }),
    ];
    if (await isTree(context)) {
      const undo = runPriv("linkInTree", { ...params, verb: "disable" });
      const link = runPriv("linkInTree", { ...params, verb: "enable" }, {
        undo,
      });
      return data.enable ? [...steps, link] : steps;
    }
    if (data.enable) {
      steps.push(
        runPriv("enable", params, { undo: runPriv("disable", params) }),
      );
    }
    // systemd reads a new unit's file when the unit is first asked for.
    if (data.start) {
      steps.push(runPriv("start", params, { undo: runPriv("stop", params) }));
      if (!data.once) steps.push(runPriv("staysUp", params, { undo: [] }));
    }
    return [
      ...steps,
      runPriv("reloadUnitFiles", {}, { last: true }),
      // Otherwise a service that was taken back would stay in the table as failed.
      runPriv("forgetFailure", params, { last: true }),
    ];
  },
  result: async (context) => ({
    category: UNITS,
    selectors: [fullName(context.data.name)],
    event: "added",
    // An undo stops only what the run started.
    attrs: context.data.start ? ["fileState"] : ["fileState", "activeState"],
    note: noteOf(await warningsOf(context, context.data.name)),
  }),
});
