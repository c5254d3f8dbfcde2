// These Tasks ask apt anew, and do not trust the listed versions: naming a version overrides any pin,
// and a pin may be newer than the list.
import {
  oncePerRequest,
  task,
  type TaskContext,
  type TaskResult,
  type UserContext,
  z,
} from "@tickbird/sdk";
import { UPGRADES } from "../category/upgrade.ts";
import { readPending, type Update } from "../system/updates.ts";
import {
  INSTALL_CONSENTS,
  type InstallConsent,
  installConsent,
  installSteps,
  simulateOnce,
  verifyUnlocked,
} from "./changes.ts";
import { noteOn, type Outlook, showOutlook } from "./outlook.ts";

const pendingOnce = oncePerRequest(readPending);

async function outlookOf(
  context: UserContext,
  packages: readonly string[],
): Promise<Outlook> {
  if (packages.length === 0) return { asked: [], changes: [] };
  const { changes } = await simulateOnce(context, {
    action: "install",
    mode: "--only-upgrade",
    packages,
  });
  const changing = new Set(changes.map(({ name }) => name));
  return { asked: packages.filter((name) => changing.has(name)), changes };
}

function resultOf(context: UserContext, outlook: Outlook): TaskResult {
  return {
    category: UPGRADES,
    selectors: outlook.asked,
    event: "removed",
    note: noteOn(context, outlook),
  };
}

async function outlookOfAll(
  context: TaskContext<InstallConsent & { securityOnly: boolean }>,
): Promise<Outlook> {
  const { securityOnly, allowDowngrades } = context.data;
  const { updates, newcomers } = await pendingOnce(context);
  const expected = updates.filter(({ security }) => security || !securityOnly);
  const isTaken = ({ state }: Update): boolean =>
    state === "ready" || (state === "downgrade" && !!allowDowngrades);
  const outlook = await outlookOf(
    context,
    expected.filter(isTaken).map(({ name }) => name),
  );
  const changing = new Set(outlook.changes.map(({ name }) => name));
  return {
    ...outlook,
    leftOut: expected.filter((update) =>
      !isTaken(update) && !changing.has(update.name)
    ),
    newcomers: securityOnly
      ? []
      : newcomers.filter((name) => !changing.has(name)),
  };
}

function outlookOfChosen(
  context: TaskContext<InstallConsent>,
): Promise<Outlook> {
  return outlookOf(context, context.operands.map(({ selector }) => selector));
}

export const UpgradeAllTask = task({
  data: z.object({
    securityOnly: z.boolean().default(false),
    ...installConsent,
  }),
  verifyPrereqsAfterCheckPrivs: verifyUnlocked,
  form: async (context) => [
    "securityOnly",
    ...await showOutlook(context, {
      looking: outlookOfAll(context),
      consents: INSTALL_CONSENTS,
    }),
  ],
  ok: async (context) =>
    installSteps(context, {
      command: "upgrade",
      outlook: await outlookOfAll(context),
    }),
  result: async (context) => resultOf(context, await outlookOfAll(context)),
});

export const UpgradePackagesTask = task({
  data: z.object(installConsent),
  appliesTo: ({ attrs }) => attrs.state !== "held",
  verifyPrereqsAfterCheckPrivs: verifyUnlocked,
  form: (context) =>
    showOutlook(context, {
      looking: outlookOfChosen(context),
      consents: INSTALL_CONSENTS,
    }),
  ok: async (context) =>
    installSteps(context, {
      command: "upgrade",
      outlook: await outlookOfChosen(context),
    }),
  result: async (context) => resultOf(context, await outlookOfChosen(context)),
});
