// Edits the drop-in that `systemctl edit` does.
import {
  field,
  type Item,
  oncePerRequest,
  type OperandContext,
  type PlanContext,
  type Step,
  task,
  type TaskContext,
  z,
} from "@tickbird/sdk";
import { UNITS } from "../category/unit.ts";
import { drawFiles, filesItem } from "../category/unit_files.ts";
import { isTree } from "../system/tree.ts";
import { isTemplate, templateOf } from "../system/unit_name.ts";
import { dependents, ownUnit, unitsNamed } from "./reach.ts";
import { isMasked, isUp, mayStart } from "./states.ts";
import { noteOf, ofRestart, shown } from "./warnings.ts";

const SSH = /^sshd?\.(service|socket)$/;
/** A Form keeps nothing but its inputs, so the text itself says which version it was made from. */
const VERSION_LINE = /^### Version ([\da-f]+)\b.*\n?/m;

const Data = z.object({
  text: field.multiline().max(50_000).refine(
    (text) => !text.includes("\0"),
    "Error.nul",
  ),
  restart: z.boolean().default(false),
});
type Data = z.output<typeof Data>;

const nameOf = ({ operands }: OperandContext): string =>
  operands[0]?.selector ?? "";

const overrideOf = oncePerRequest((context: OperandContext, unit: string) =>
  context.files.current("writeOverride", { unit })
);

async function versionOf(text = ""): Promise<string> {
  const bytes = new TextEncoder().encode(text);
  return new Uint8Array(await crypto.subtle.digest("SHA-256", bytes), 0, 4)
    .toHex();
}

/** The unit as it is now, if it runs and can be restarted. */
async function running(context: OperandContext): Promise<Item | undefined> {
  if (await isTree(context)) return undefined;
  return (await unitsNamed(context, [nameOf(context)])).find((unit) =>
    isUp(unit) && mayStart(unit) && unit.attrs.canStop
  );
}

/** Whether people reach this machine through the unit. */
async function isWayIn(context: OperandContext): Promise<boolean> {
  const name = nameOf(context);
  return SSH.test(name) || name === await ownUnit(context);
}

async function warningsOf(context: TaskContext<Data>): Promise<string[]> {
  const { data, resources } = context;
  const name = nameOf(context);
  if (await isTree(context)) return [resources.getString("Warning.tree")];
  const isRunning = await running(context);
  const restarts = isRunning && data.restart;
  const template = templateOf(name);
  const hidesTemplates = template !== name &&
    await overrideOf(context, template) !== undefined;
  const say = (key: string, unit = name): string[] => [
    resources.format(`Warning.${key}`, unit),
  ];
  return [
    ...hidesTemplates ? say("hides", template) : [],
    ...await isWayIn(context) ? say(restarts ? "wayIn" : "wayInLater") : [],
    ...restarts ? await ofRestart(context) : [],
    ...isRunning && !restarts ? say("later") : [],
    ...isTemplate(name) ? say("instances") : [],
  ];
}

/** These run again after a rollback or a revert, so that the unit always runs as its files say. */
async function restartSteps(context: PlanContext<Data>): Promise<Step[]> {
  const unit = nameOf(context);
  const own = await ownUnit(context);
  // The server waits for this run before it stops, so the run cannot wait for the server's restart.
  const restartsServer = [unit, ...await dependents(context, [unit])]
    .some((name) => name === own);
  return [
    "forgetFailure",
    ...restartsServer ? ["queueRestart"] : ["restart", "staysUp"],
  ].map((command) => context.runPriv(command, { unit }, { last: true }));
}

export const EditOverrideTask = task({
  data: Data,
  prefills: ["text"],
  appliesTo: (unit) =>
    !isMasked(unit) && unit.attrs.fileState !== "transient" &&
    (!!unit.attrs.path || isTemplate(unit.selector)),
  async setOperands(context) {
    const { data, resources, user } = context;
    // This runs before privileges are checked, and the file is read as root.
    if (!user.isAdministrator) return;
    const text = await overrideOf(context, nameOf(context));
    const remark = resources.getString("Version.remark");
    // The line comes last, so that the checker's line numbers hold for the text above it.
    data.text = `${text?.trimEnd() ?? ""}\n\n` +
      `### Version ${await versionOf(text)}. ${remark}`;
    data.restart = await isWayIn(context) && !!await running(context);
  },
  verifiers: {
    async text(context) {
      const [, version] = VERSION_LINE.exec(context.data.text ?? "") ?? [];
      const now = await versionOf(await overrideOf(context, nameOf(context)));
      return version && version !== now
        ? context.resources.getString("Error.changed")
        : undefined;
    },
  },
  async form(context) {
    const files = await filesItem(context, nameOf(context));
    return [
      "text",
      ...await running(context) ? ["restart" as const] : [],
      ...shown(await warningsOf(context)),
      {
        section: "files",
        collapsed: true,
        parts: files ? [{ show: drawFiles(files, context.resources) }] : [],
      },
    ];
  },
  async ok(context) {
    const { data, runPriv, writeFile } = context;
    const unit = nameOf(context);
    const before = await overrideOf(context, unit);
    const text = data.text.replace(VERSION_LINE, "").trimEnd();
    const edited = text ? `${text}\n` : undefined;
    // An empty file stays too: it may be there to hide a drop-in of the same name.
    const after = text === before?.trimEnd() ? before : edited;
    return [
      writeFile("writeOverride", { unit }, { before, after, field: "text" }),
      ...await isTree(context)
        ? []
        : [runPriv("reloadUnitFiles", {}, { last: true })],
      ...data.restart && await running(context)
        ? await restartSteps(context)
        : [],
    ];
  },
  result: async (context) => ({
    category: UNITS,
    selectors: [nameOf(context)],
    // A unit that the override has brought down must not bar the undo.
    attrs: ["path"],
    note: noteOf(await warningsOf(context)),
  }),
});
