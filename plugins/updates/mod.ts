import { definePlugin } from "@tickbird/sdk";
import { AutomaticUpdatesCategory } from "./category/automatic.ts";
import { KernelCategory } from "./category/kernel.ts";
import { PackageCategory } from "./category/package.ts";
import { UpgradeCategory } from "./category/upgrade.ts";
import { SetAutomaticUpdatesTask } from "./task/automatic.ts";
import { InstallPackagesTask } from "./task/install.ts";
import { RefreshPackagesTask, RepairPackagesTask } from "./task/maintain.ts";
import { RemovePackagesTask } from "./task/remove.ts";
import { UpgradeAllTask, UpgradePackagesTask } from "./task/upgrade.ts";
import { verifyRun } from "./task/verify.ts";

export { AutomaticRenderers } from "./category/automatic.ts";
export { KernelAttention } from "./category/kernel.ts";

export default definePlugin({
  categories: {
    UpgradeCategory,
    PackageCategory,
    KernelCategory,
    AutomaticUpdatesCategory,
  },
  verifyRun,
  tasks: {
    RefreshPackagesTask,
    UpgradeAllTask,
    UpgradePackagesTask,
    InstallPackagesTask,
    RemovePackagesTask,
    RepairPackagesTask,
    SetAutomaticUpdatesTask,
  },
});
