// Under --root, unit files are written into a tree that no systemd runs. Its units are read from
// their files, and stand beside those of the running machine.
import { Problem, type System } from "@tickbird/sdk";
import type { Properties } from "./output.ts";
import { isUnitName } from "./unit_name.ts";

export const LOCAL_FOLDER = "/etc/systemd/system";

/** A server administers the same target for as long as it runs. */
let knownAnswer: boolean | undefined;

export async function isTree({ query }: System): Promise<boolean> {
  return knownAnswer ??= (await query("tree")).stdout !== "/\n";
}

/** Paths within the tree: all that is in its folders of units, and one level below. */
export async function pathsInTree({ query }: System): Promise<string[]> {
  return (await query("treePaths")).stdout.split("\0").filter(Boolean)
    .map((path) => path.slice(1));
}

/** The units whose files are in the tree's `/etc/systemd/system`. The real machine has none such. */
export async function unitsOfTree(system: System): Promise<Properties[]> {
  if (!await isTree(system)) return [];
  const wanted = (await pathsInTree(system)).flatMap((path) =>
    /^\/etc\/.*\.(?:wants|requires)\/(.+)/.exec(path)?.[1] ?? []
  );
  return (await system.query("treeUnits")).stdout.split("\0").flatMap(
    (entry) => {
      const [name = "", ...lines] = entry.split("\n");
      if (!isUnitName(name)) return [];
      const description = lines.findLast((line) => line.includes("=")) ?? "";
      const isInstallable = lines.includes("[Install]");
      return {
        Id: name,
        Description: description.replace(/^.*?=/, "").replaceAll("%%", "%"),
        LoadState: "loaded",
        ActiveState: "inactive",
        UnitFileState: wanted.includes(name)
          ? "enabled"
          : isInstallable
          ? "disabled"
          : "static",
        FragmentPath: `${LOCAL_FOLDER}/${name}`,
      };
    },
  );
}

export async function unitOfTree(
  system: System,
  name: string,
): Promise<Properties | undefined> {
  return (await unitsOfTree(system)).find(({ Id }) => Id === name);
}

/** For a `catch`: a tree can be changed also where the machine has no systemd to ask. */
export function unlessTree(system: System): (error: unknown) => Promise<[]> {
  return async (error) => {
    const isAbsent = Problem.from(error).code === "unavailable";
    if (isAbsent && await isTree(system)) return [];
    throw error;
  };
}
