// The steps that enable and disable. `systemctl disable` is the exact inverse of `enable` only for a
// unit that nobody has set up by hand, so for any other the links are removed and put back one by one.
import { type OperandContext, type RunPriv, type Step } from "@tickbird/sdk";
import {
  baseOf,
  type Installation,
  readInstallation,
  readLinks,
} from "../system/install.ts";

type Context = OperandContext & { readonly runPriv: RunPriv };
type Plan = (runPriv: RunPriv, unit: string, how: Installation) => Step[];

/** `owner` is the unit that an alias stands for. */
function removal(
  runPriv: RunPriv,
  { path, owner, undo }: { path: string; owner: string; undo?: Step[] },
): Step {
  const [folder = "", unit] = path.split("/");
  return unit
    ? runPriv("removeDependency", { folder, unit }, { undo })
    : runPriv("removeAlias", { alias: path, unit: owner }, { undo });
}

const enable: Plan = (
  runPriv,
  unit,
  { also, declared, enabling, isLinked },
) => {
  const isFresh = enabling.size === 0 && !isLinked;
  const added = declared?.filter((path) => !enabling.has(path));
  const undo = isFresh ? runPriv("disable", { unit }) : added && [
    // An alias is removed only if it leads to its owner, which is one of these.
    ...added.flatMap((path) =>
      (path.includes("/") ? [unit] : [unit, ...also])
        .map((owner) => removal(runPriv, { path, owner }))
    ),
    runPriv("reloadLinks", { unit }),
  ];
  return [runPriv("enable", { unit }, { undo })];
};

const disable: Plan = (runPriv, unit, { declared, enabling, isLinked }) => {
  const isAsDeclared = declared?.length === enabling.size &&
    declared.every((path) => enabling.has(path));
  const again = runPriv("enable", { unit });
  if (!isLinked && (isAsDeclared || enabling.size === 0)) {
    return [runPriv("disable", { unit }, { undo: again })];
  }
  const reload = runPriv("reloadLinks", { unit });
  return [
    ...[...enabling].map(([path, target], index) => {
      // Inverses run last first, so the first step's is the one that finishes an undo.
      const last = index === 0 ? [isAsDeclared ? again : reload] : [];
      // Only administrators may make any link, so a delegate's undo needs `enable` to do.
      const undo = isAsDeclared
        ? last
        : [runPriv("restoreLink", { path, target }), ...last];
      return removal(runPriv, { path, owner: baseOf(target), undo });
    }),
    runPriv("reloadLinks", { unit }, { undo: [] }),
  ];
};

/** Operands may share units through `Also=`, so each is planned on the links that the last leaves. */
async function stepsOf(context: Context, plan: Plan): Promise<Step[]> {
  const links = new Map(await readLinks(context));
  const covered = new Set<string>();
  const steps: Step[] = [];
  for (const { selector: unit } of context.operands) {
    if (covered.has(unit)) continue;
    const how = await readInstallation(context, { unit, links });
    steps.push(...plan(context.runPriv, unit, how));
    for (const name of how.also) covered.add(name);
    if (plan === enable) how.declared?.forEach((path) => links.set(path, unit));
    else how.enabling.forEach((_, path) => links.delete(path));
  }
  return steps;
}

export const enableSteps = (context: Context): Promise<Step[]> =>
  stepsOf(context, enable);

export const disableSteps = (context: Context): Promise<Step[]> =>
  stepsOf(context, disable);
