import {
  category,
  type Item,
  Problem,
  type System,
  type TaskManagerExtension,
  ui,
} from "@tickbird/sdk";
import { readPackages, STATUS_FILE } from "../system/dpkg.ts";
import {
  awaitingReboot,
  bootTime,
  parseKernels,
  releaseIn,
  runningRelease,
} from "../system/kernels.ts";

const KERNELS = "KernelCategory";
const REBOOT_FLAG = "/run/reboot-required";

async function load(system: System): Promise<Item[]> {
  const listing = await system.query("kernels").catch((error) => {
    if (!Problem.from(error).lacks) throw error;
  });
  const kernels = parseKernels(listing?.stdout ?? "");
  if (kernels.length === 0) return [];
  const [running, booted, packages, flagged] = await Promise.all([
    runningRelease(system),
    bootTime(system),
    // A machine without dpkg has kernels too.
    readPackages(system).catch(() => []),
    system.files.read(REBOOT_FLAG).then(() => true, () => false),
  ]);
  // Until its package is set up, a kernel may have no initramfs, and would not boot.
  const unfinished = packages.filter(({ state }) => state === "unfinished")
    .map(({ name }) => releaseIn(name));
  const next = awaitingReboot(kernels, { running, booted });

  function stateOf(release: string): string {
    if (unfinished.includes(release)) return "unfinished";
    if (release === next?.release) return "awaitsReboot";
    return release === running ? "running" : "installed";
  }
  return kernels.map(({ release, arrived }) => ({
    selector: release,
    attrs: {
      release,
      state: stateOf(release),
      installed: new Date(arrived * 1000).toISOString(),
      runningRelease: running,
      rebootFlagged: flagged,
    },
  }));
}

export const KernelCategory = category({
  load,
  watch: [STATUS_FILE, REBOOT_FLAG],
  // For a kernel that was installed without dpkg.
  everySeconds: 600,
});

/** Asks for a reboot, unless /run/reboot-required makes the Overview do so already. */
export const KernelAttention: TaskManagerExtension = {
  async renderPage({ categories, resources }) {
    const waiting = (await categories.list(KERNELS))
      .filter(({ attrs }) =>
        attrs.state === "awaitsReboot" && !attrs.rebootFlagged
      );
    return ui.stack(...waiting.map(({ selector }) =>
      ui.card({
        icon: "tickbird.icon.rotate-cw",
        tone: "warning",
        title: resources.getString("Attention.reboot"),
        detail: resources.format("Attention.kernel", selector),
        target: `item.${KERNELS}/${selector}`,
      })
    ));
  },
};
