import { task, z } from "@tickbird/sdk";
import { verifyUnlocked } from "./changes.ts";

export const RefreshPackagesTask = task({
  data: z.object({}),
  verifyPrereqsAfterCheckPrivs: verifyUnlocked,
  ok: ({ runPriv }) => [runPriv("refresh")],
  result: () => ({ category: "UpgradeCategory", selectors: [] }),
});

export const RepairPackagesTask = task({
  data: z.object({}),
  verifyPrereqsAfterCheckPrivs: verifyUnlocked,
  // dpkg may fail for lack of a dependency, which apt then brings.
  ok: ({ runPriv }) => [runPriv("configure"), runPriv("repair")],
  result: () => ({ category: "PackageCategory", selectors: [] }),
});
