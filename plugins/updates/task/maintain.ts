import { task, z } from "@tickbird/sdk";
import { PACKAGES } from "../category/package.ts";
import { UPGRADES } from "../category/upgrade.ts";
import { verifyUnlocked } from "./changes.ts";

export const RefreshPackagesTask = task({
  data: z.object({}),
  verifyPrereqsAfterCheckPrivs: verifyUnlocked,
  ok: ({ runPriv }) => [runPriv("refresh")],
  result: () => ({ category: UPGRADES, selectors: [] }),
});

export const RepairPackagesTask = task({
  data: z.object({}),
  verifyPrereqsAfterCheckPrivs: verifyUnlocked,
  // dpkg may fail for lack of a dependency, which apt then brings.
  ok: ({ runPriv }) => [runPriv("configure"), runPriv("repair")],
  result: () => ({ category: PACKAGES, selectors: [] }),
});
