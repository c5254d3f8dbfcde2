// What a person should know before a change. The Form shows it, and the result's note repeats it for
// the API and the command line.
import { type Node, type OperandContext, ui } from "@tickbird/sdk";
import { related } from "../category/unit.ts";
import { readInstallation, readLinks } from "../system/install.ts";
import { templateOf } from "../system/unit_name.ts";
import {
  dependents,
  displaced,
  follow,
  namesOf,
  ownUnit,
  triggersOf,
  unitsNamed,
} from "./reach.ts";
import { isDown, isEnabled, isUp } from "./states.ts";

/** The sentence under this key about these units, if there are any. */
function about(
  { resources }: OperandContext,
  { key, names }: { key: string; names: readonly string[] },
): string[] {
  const list = resources.formatList(names);
  return names.length > 0 ? [resources.format(key, list)] : [];
}

/** The same, if this server's own unit is among them. */
async function aboutOwn(
  context: OperandContext,
  { key, names }: { key: string; names: readonly string[] },
): Promise<string[]> {
  const own = await ownUnit(context);
  return about(context, { key, names: names.filter((name) => name === own) });
}

export async function ofStart(
  context: OperandContext,
  starting: readonly string[],
): Promise<string[]> {
  const names = await displaced(context, starting);
  return [
    ...await aboutOwn(context, { key: "Own.stop", names }),
    ...about(context, { key: "Start.conflicts", names }),
  ];
}

export async function ofStop(
  context: OperandContext,
  stopping: readonly string[],
): Promise<string[]> {
  const names = await dependents(context, stopping);
  const all = [...stopping, ...names];
  const triggers = namesOf((await triggersOf(context, all)).filter(isUp));
  return [
    ...await aboutOwn(context, { key: "Own.stop", names: all }),
    ...about(context, { key: "Stop.dependents", names }),
    ...about(context, { key: "Stop.triggers", names: triggers }),
  ];
}

export async function ofRestart(context: OperandContext): Promise<string[]> {
  const restarting = namesOf(context.operands);
  const names = await dependents(context, restarting);
  const all = [...restarting, ...names];
  return [
    ...await aboutOwn(context, { key: "Own.restart", names: all }),
    ...about(context, { key: "Restart.dependents", names }),
    ...await ofStart(context, namesOf(context.operands.filter(isDown))),
  ];
}

/** Warns if these units are the server's own, or all those that start it at boot. */
async function ofBoot(
  context: OperandContext,
  names: readonly string[],
): Promise<string[]> {
  const own = await ownUnit(context);
  const starters = (await unitsNamed(context, own ? [own] : []))
    .flatMap((unit) => related(unit, "wantedBy"));
  const isOrphaned = starters.length > 0 &&
    starters.every((name) => names.includes(name));
  return aboutOwn(context, {
    key: "Own.disable",
    names: isOrphaned && own ? [own] : names,
  });
}

export async function ofDisable(context: OperandContext): Promise<string[]> {
  const disabling = namesOf(context.operands);
  const links = await readLinks(context);
  const named = await Array.fromAsync(
    disabling,
    async (unit) => (await readInstallation(context, { unit, links })).also,
  );
  const also = namesOf(
    (await unitsNamed(context, named.flat())).filter(isEnabled),
  )
    .filter((name) => !disabling.includes(name));
  const all = [...disabling, ...also];
  const triggers = namesOf((await triggersOf(context, all)).filter(isEnabled));
  return [
    ...await ofBoot(context, all),
    ...about(context, { key: "Disable.also", names: also }),
    ...about(context, { key: "Disable.triggers", names: triggers }),
  ];
}

export async function ofMask(context: OperandContext): Promise<string[]> {
  const masking = namesOf(context.operands);
  const own = await ownUnit(context);
  const needed = await follow(context, {
    from: own ? [own] : [],
    along: ["requires"],
  });
  // Masking a template masks its instances.
  const isBarred = namesOf(needed).some((name) =>
    masking.includes(name) || masking.includes(templateOf(name))
  );
  return isBarred && own
    ? about(context, { key: "Own.mask", names: [own] })
    : ofBoot(context, masking);
}

export function shown(warnings: readonly string[]): { show: Node }[] {
  return warnings.map((text) => ({ show: ui.text(text, { tone: "warning" }) }));
}

export function noteOf(warnings: readonly string[]): string | undefined {
  return warnings.join(" ") || undefined;
}
