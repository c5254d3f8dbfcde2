import {
  oncePerRequest,
  type PlanContext,
  type Step,
  task,
  type TaskContext,
  ui,
  type UserContext,
  z,
} from "@tickbird/sdk";
import { AUTOMATIC, lacksOf, SECURITY } from "../category/automatic.ts";
import {
  type Automation,
  INSTALLS,
  PACKAGE,
  readAutomation,
  stateOf,
  withSetting,
} from "../system/periodic.ts";
import { simulateOnce, verifyUnlocked } from "./changes.ts";
import { casualtiesOf, type Outlook, showOutlook } from "./outlook.ts";

/** The file that Debian's own `dpkg-reconfigure unattended-upgrades` reads and writes. */
const USUAL_FILE = "20auto-upgrades";
/** apt reads its files in the order of their names, and the last value counts. */
const LATE_FILE = "zz-tickbird-auto-upgrades";

interface Data {
  readonly enabled: boolean;
}

const automationOf = oncePerRequest(readAutomation);

/** Nothing is installed into a tree. */
const needsInstalling = ({ isInstalled, isTree }: Automation): boolean =>
  !isInstalled && !isTree;

async function outlookOf(context: UserContext): Promise<Outlook> {
  const asked = [PACKAGE];
  const request = { action: "install", packages: asked } as const;
  return { asked, changes: (await simulateOnce(context, request)).changes };
}

/** The usual file, and the late one too if a file between them could override the first. */
async function filesToWrite({ query }: UserContext): Promise<string[]> {
  const { stdout } = await query("periodicFiles");
  const isOverridden = stdout.split("\n")
    .map((path) => path.replace(/.*\//, ""))
    // apt passes over any other name, such as a backup's.
    .some((name) => /^([\w-]+|[\w.-]+\.conf)$/.test(name) && name > USUAL_FILE);
  return isOverridden ? [USUAL_FILE, LATE_FILE] : [USUAL_FILE];
}

async function settingSteps(
  context: PlanContext<Data>,
  { keys, value }: { keys: readonly string[]; value: string },
): Promise<Step[]> {
  const { files, runPriv, writeFile } = context;
  if (keys.length === 0) return [];
  const writes = await Array.fromAsync(
    await filesToWrite(context),
    async (name) => {
      const before = await files.current("writePeriodic", { name });
      const after = keys.reduce(
        (text, key) => withSetting(text, { key, value }),
        before ?? "",
      );
      return writeFile("writePeriodic", { name }, { before, after });
    },
  );
  return [
    ...writes,
    ...keys.map((key) =>
      runPriv("confirmPeriodic", { key, value }, { undo: [] })
    ),
  ];
}

async function installStep(context: PlanContext<Data>): Promise<Step> {
  const packages = (await outlookOf(context)).changes
    .filter(({ name }) => name === PACKAGE)
    .map(({ name, to }) => `${name}=${to}`);
  return context.runPriv("install", { packages });
}

async function stepsToTurnOn(context: PlanContext<Data>): Promise<Step[]> {
  const { runPriv } = context;
  const automation = await automationOf(context);
  const { off, idleTimers } = automation;
  const switching = (timer: string, [verb, inverse]: string[]): Step =>
    runPriv("setTimer", { timer, verb }, {
      undo: runPriv("setTimer", { timer, verb: inverse }),
    });
  return [
    // The settings come first: the package would write their file, and the plan would no longer fit it.
    ...await settingSteps(context, { keys: off, value: "1" }),
    ...needsInstalling(automation) ? [await installStep(context)] : [],
    ...idleTimers.flatMap(({ name, isEnabled, isActive }) => [
      ...isEnabled ? [] : [switching(name, ["enable", "disable"])],
      ...isActive ? [] : [switching(name, ["start", "stop"])],
    ]),
  ];
}

async function obstacleOf(context: UserContext): Promise<string | undefined> {
  const { resources } = context;
  const automation = await automationOf(context);
  const { masked } = automation;
  if (masked.length) return resources.format("Error.masked", masked.join(", "));
  if (!needsInstalling(automation)) return undefined;
  const locked = await verifyUnlocked(context);
  if (locked) return locked;
  const removed = casualtiesOf(await outlookOf(context));
  return removed.length
    ? resources.format("Error.inTheWay", removed.join(", "))
    : undefined;
}

async function warningsOf(context: TaskContext<Data>): Promise<string[]> {
  if (!context.data.enabled) return [];
  const { isInstalled, isTree, origins, reboots } = await automationOf(context);
  // A pattern that names no suite or label takes in every one of its origin's.
  const coversSecurity = origins.some((origin) =>
    /security|\*|^(o|origin)=[^,]*$/i.test(origin)
  );
  return [
    ...isTree && !isInstalled ? ["Warning.notInTree"] : [],
    ...isInstalled && !coversSecurity ? ["Warning.noSecurity"] : [],
    ...reboots ? ["Warning.reboots"] : [],
  ].map((key) => context.resources.getString(key));
}

export const SetAutomaticUpdatesTask = task({
  data: z.object({ enabled: z.boolean() }),
  prefills: ["enabled"],
  async setUp(context) {
    const automation = await automationOf(context);
    context.data.enabled = !needsInstalling(automation) &&
      stateOf(automation) !== "off";
  },
  verifiers: {
    enabled: (context) =>
      context.data.enabled ? obstacleOf(context) : undefined,
  },
  async form(context) {
    const { data, resources } = context;
    const automation = await automationOf(context);
    const state = stateOf(automation);
    const lacks = lacksOf(automation).join(", ");
    return [
      { show: resources.format(`Now.${state}`, lacks) },
      "enabled",
      ...(await warningsOf(context)).map((text) => ({
        show: ui.text(text, { tone: "warning" }),
      })),
      ...data.enabled && needsInstalling(automation)
        ? await showOutlook<never>(context, {
          looking: outlookOf(context),
          consents: [],
        })
        : [],
    ];
  },
  async ok(context) {
    if (context.data.enabled) return stepsToTurnOn(context);
    const { off } = await automationOf(context);
    const keys = off.includes(INSTALLS) ? [] : [INSTALLS];
    return settingSteps(context, { keys, value: "0" });
  },
  result: async (context) => ({
    category: AUTOMATIC,
    selectors: [SECURITY],
    event: "changed",
    attrs: ["state"],
    note: (await warningsOf(context)).join(" ") || undefined,
  }),
});
