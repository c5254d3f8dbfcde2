import {
  type Item,
  task,
  type TaskContext,
  type TaskResult,
  type UserContext,
  z,
} from "@tickbird/sdk";
import { UPGRADES } from "../category/upgrade.ts";
import {
  consent,
  installSteps,
  type Outlook,
  showOutlook,
  simulateOnce,
  verifyUnlocked,
} from "./changes.ts";

async function outlookOf(
  context: UserContext,
  upgrades: readonly Item[],
): Promise<Outlook> {
  const asked = upgrades.map(({ selector }) => selector);
  const packages = upgrades.map(({ selector, attrs }) =>
    `${selector}=${attrs.available}`
  );
  const changes = asked.length
    ? await simulateOnce(context, {
      action: "install",
      onlyUpgrade: "--only-upgrade",
      packages,
    })
    : [];
  return { asked, changes };
}

function resultOf({ asked }: Outlook): TaskResult {
  return {
    category: UPGRADES,
    selectors: asked,
    event: "removed",
  };
}

async function pending(
  context: TaskContext<{ securityOnly: boolean }>,
): Promise<Outlook> {
  const upgrades = await context.categories.list(UPGRADES);
  return outlookOf(
    context,
    upgrades.filter(({ attrs }) =>
      attrs.security || !context.data.securityOnly
    ),
  );
}

export const UpgradeAllTask = task({
  data: z.object({ securityOnly: z.boolean().default(false), ...consent }),
  verifyPrereqsAfterCheckPrivs: verifyUnlocked,
  form: async (
    context,
  ) => ["securityOnly", ...await showOutlook(context, pending(context))],
  ok: async (context) =>
    installSteps(context, {
      command: "upgrade",
      outlook: await pending(context),
    }),
  result: async (context) => resultOf(await pending(context)),
});

export const UpgradePackagesTask = task({
  data: z.object(consent),
  verifyPrereqsAfterCheckPrivs: verifyUnlocked,
  form: (context) => showOutlook(context, outlookOf(context, context.operands)),
  ok: async (context) =>
    installSteps(context, {
      command: "upgrade",
      outlook: await outlookOf(context, context.operands),
    }),
  result: async (context) =>
    resultOf(await outlookOf(context, context.operands)),
});
