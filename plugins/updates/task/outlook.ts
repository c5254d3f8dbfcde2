// Tells a person what apt would do: in a Form beforehand, and in a note beside the result.
import {
  type Node,
  Problem,
  type ResourceStack,
  type Tone,
  ui,
  type UserContext,
} from "@tickbird/sdk";
import type { Change } from "../system/apt.ts";
import { releaseIn } from "../system/kernels.ts";
import type { Update } from "../system/updates.ts";

/** apt's plan, and the packages in it that the person named. */
export interface Outlook {
  readonly asked: readonly string[];
  readonly changes: readonly Change[];
  /** Whether removed packages lose their configuration too. */
  readonly purges?: boolean;
  /** The updates that the person would expect, and will not get. */
  readonly leftOut?: readonly Update[];
  /** New packages that a full upgrade would add, although nothing needs them. */
  readonly newcomers?: readonly string[];
}

type Part = { show: Node };

/** The packages that would be removed without having been named. */
export function casualtiesOf({ asked, changes }: Outlook): string[] {
  return changes.filter(({ name, to }) => !to && !asked.includes(name)).map((
    { name },
  ) => name);
}

export function downgradesOf({ changes }: Outlook): string[] {
  return changes.filter(({ isDowngrade }) => isDowngrade).map(({ name }) =>
    name
  );
}

/** The kinds of change, in the order in which they are shown. */
const TONES: Readonly<Record<string, Tone>> = {
  purge: "danger",
  remove: "danger",
  downgrade: "warning",
  install: "accent",
  finish: "neutral",
  upgrade: "neutral",
};

function kindOf(
  { from, to, isDowngrade }: Change,
  { purges }: Outlook,
): string {
  if (!to) return purges ? "purge" : "remove";
  if (!from) return "install";
  if (from === to) return "finish";
  return isDowngrade ? "downgrade" : "upgrade";
}

function versionsOf({ from, to }: Change): string {
  return [...new Set([from, to])].filter(Boolean).join(" → ");
}

function changeSections(resources: ResourceStack, outlook: Outlook): Part[] {
  const groups = Object.groupBy(
    outlook.changes,
    ({ name }) => outlook.asked.includes(name) ? "asked" : "others",
  );
  return (["asked", "others"] as const).flatMap((group) => {
    const rows = Object.entries(TONES).flatMap(([kind, tone]) =>
      (groups[group] ?? []).filter((change) => kindOf(change, outlook) === kind)
        .map((change) => [
          change.name,
          ui.badge(resources.getString(`Change.${kind}`), tone),
          versionsOf(change),
        ])
    );
    if (rows.length === 0) return [];
    const title = resources.format(
      outlook.asked.length ? `Change.${group}` : "Change.all",
      rows.length,
    );
    return {
      show: ui.section(
        title,
        ui.table(resources.getStringArray("Change.column"), rows),
      ),
    };
  });
}

function leftOutSection(
  resources: ResourceStack,
  { leftOut = [] }: Outlook,
): Part[] {
  if (leftOut.length === 0) return [];
  const rows = leftOut.map((update) => [
    update.name,
    ui.badge(resources.getString(`State.${update.state}`), "neutral"),
    versionsOf(update),
  ]);
  const table = ui.table(resources.getStringArray("Left.column"), rows);
  return [{
    show: ui.section(resources.format("Left.title", rows.length), table),
  }];
}

/** The part of a Form that says what would change, with the consents that this needs. */
export async function showOutlook<
  Field extends "removeOthers" | "allowDowngrades",
>(
  { resources, user }: UserContext,
  { looking, consents }: {
    looking: Promise<Outlook>;
    consents: readonly Field[];
  },
): Promise<(Part | Field)[]> {
  const outlook = await looking.catch(Problem.from);
  // A field's own error is shown beside it.
  if (outlook instanceof Problem) {
    return outlook.details.field
      ? []
      : [{ show: ui.text(outlook.message, { tone: "danger" }) }];
  }
  const needs = {
    removeOthers: casualtiesOf(outlook).length > 0,
    allowDowngrades: downgradesOf(outlook).length > 0 ||
      (user.isAdministrator &&
        outlook.leftOut?.some(({ state }) => state === "downgrade")),
  };
  return [
    ...outlook.changes.length ? changeSections(resources, outlook) : [{
      show: resources.getString(
        outlook.leftOut?.length ? "Change.noneReady" : "Change.none",
      ),
    }],
    ...leftOutSection(resources, outlook),
    ...consents.filter((field) => needs[field]),
  ];
}

/** What remains to be done once the plan has run, if anything does. */
export function noteOn(
  { resources }: UserContext,
  { changes, leftOut = [], newcomers = [] }: Outlook,
): string | undefined {
  const sentences = [...Map.groupBy(leftOut, ({ state }) => state)].map((
    [state, updates],
  ) =>
    resources.format(
      `Note.${state}`,
      updates.map(({ name }) => name).join(", "),
    )
  );
  if (newcomers.length) {
    sentences.push(resources.format("Note.newcomers", newcomers.join(", ")));
  }
  if (changes.some(({ name, to }) => to && releaseIn(name))) {
    sentences.push(resources.getString("Note.kernel"));
  }
  return sentences.join(" ") || undefined;
}
