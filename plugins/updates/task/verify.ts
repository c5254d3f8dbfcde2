// apt's settings can make it succeed without doing what it was asked, so dpkg has the last word.
import type { Step, UserContext } from "@tickbird/sdk";
import { type Package, readPackages } from "../system/dpkg.ts";

type Known = ReadonlyMap<string, Package>;

/** The commands that change no package. */
const LEAVE_PACKAGES = [
  "refresh",
  "writePeriodic",
  "confirmPeriodic",
  "setTimer",
];

function listOf({ params }: Step, key: string): readonly string[] {
  const value = params[key];
  return typeof value === "object" ? value : [];
}

function notInstalled(step: Step, known: Known): string[] {
  if (["remove", "reinstall"].includes(step.command)) return [];
  const isUpgrade = step.command === "upgrade" || !!step.params.onlyUpgrade;
  return listOf(step, "packages").filter((argument) => {
    // dpkg does not print an epoch of 0.
    const [name = "", version] = argument.split(/=(?:0:)?/);
    const found = known.get(name);
    // In an upgrade, dpkg forgets a package whose files have all passed to another.
    if (!found) return !isUpgrade;
    return found.version !== version ||
      ["unfinished", "leftover"].includes(found.state);
  });
}

function notRemoved(step: Step, known: Known): string[] {
  return listOf(step, step.command === "remove" ? "packages" : "removed")
    .filter((name) => {
      const state = known.get(name)?.state;
      return state && (state !== "leftover" || step.params.action === "purge");
    });
}

/** Gives the reason why the packages are not as a run's steps asked, if they are not. */
export async function verifyRun(
  context: UserContext,
  { steps }: { steps: readonly Step[] },
): Promise<string | undefined> {
  if (steps.every(({ command }) => LEAVE_PACKAGES.includes(command))) {
    return undefined;
  }
  const packages = await readPackages(context);
  const known = new Map(packages.map((found) => [found.name, found]));
  const isRepair = steps.some(({ command }) => command === "repair");
  const faults = {
    notInstalled: steps.flatMap((step) => notInstalled(step, known)),
    notRemoved: steps.flatMap((step) => notRemoved(step, known)),
    unfinished: packages.filter(({ state }) =>
      isRepair && state === "unfinished"
    ).map(({ name }) => name),
  };
  const fault = Object.entries(faults).find(([, names]) => names.length);
  return fault &&
    context.resources.format(`Error.${fault[0]}`, fault[1].join(", "));
}
