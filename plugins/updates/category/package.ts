import { category } from "@tickbird/sdk";
import { readPackages, STATUS_FILE } from "../system/dpkg.ts";

export const PACKAGES = "PackageCategory";

export const PackageCategory = category({
  watch: [STATUS_FILE],
  load: async (system) =>
    (await readPackages(system)).map((found) => ({
      selector: found.name,
      attrs: { ...found },
    })),
});
