import { oncePerRequest, task, type UserContext, z } from "@tickbird/sdk";
import { PACKAGES } from "../category/package.ts";
import { UPGRADES } from "../category/upgrade.ts";
import { halfUnpacked } from "../system/dpkg.ts";
import {
  agreedRemovals,
  removalConsent,
  simulateOnce,
  verifyUnlocked,
} from "./changes.ts";
import { noteOn, type Outlook, showOutlook } from "./outlook.ts";

export const RefreshPackagesTask = task({
  data: z.object({ acceptReleaseChange: z.boolean().default(false) }),
  verifyPrereqsAfterCheckPrivs: verifyUnlocked,
  form: ({ user }) => user.isAdministrator ? ["acceptReleaseChange"] : [],
  ok: ({ data, runPriv }) => [
    runPriv("refresh", {
      acceptChange: data.acceptReleaseChange
        ? "--allow-releaseinfo-change"
        : undefined,
    }),
  ],
  result: () => ({ category: UPGRADES, selectors: [] }),
});

const halfUnpackedOnce = oncePerRequest(halfUnpacked);

async function repairOutlook(context: UserContext): Promise<Outlook> {
  const { changes } = await simulateOnce(context, {
    action: "install",
    mode: "--fix-broken",
    packages: [],
  });
  const again = (await halfUnpackedOnce(context))
    .filter(({ name }) => !changes.some((change) => change.name === name))
    .map(({ name, version }) => ({
      name,
      from: version,
      to: version,
      origins: [],
    }));
  return { asked: [], changes: [...changes, ...again] };
}

/** Where apt sees no way, dpkg may still be able to finish its own part. */
function outlookOrNothing(context: UserContext): Promise<Outlook> {
  return repairOutlook(context).catch(() => ({ asked: [], changes: [] }));
}

export const RepairPackagesTask = task({
  data: z.object(removalConsent),
  verifyPrereqsAfterCheckPrivs: verifyUnlocked,
  form: (context) =>
    showOutlook(context, {
      looking: repairOutlook(context),
      consents: ["removeOthers"],
    }),
  async ok(context) {
    const outlook = await outlookOrNothing(context);
    const removed = await agreedRemovals(context, outlook);
    // Once anything is named, apt wants the whole solution named.
    const packages = outlook.changes.filter(({ from, to }) => to && to !== from)
      .map(({ name, to }) => `${name}=${to}`);
    const again = (await halfUnpackedOnce(context)).map(({ name }) => name)
      .filter((name) => !removed.includes(name));
    // The steps before the last may fail for lack of a dependency, which apt then brings.
    return [
      context.runPriv("configure"),
      ...again.length
        ? [context.runPriv("reinstall", { packages: again })]
        : [],
      context.runPriv(
        "repair",
        removed.length ? { packages, removed } : { removeNone: "--no-remove" },
      ),
    ];
  },
  result: async (context) => ({
    category: PACKAGES,
    selectors: [],
    note: noteOn(context, await outlookOrNothing(context)),
  }),
});
