// What the Tasks that change packages share: showing apt's plan, and asking before removals.
import {
  type Node,
  oncePerRequest,
  type PlanContext,
  Problem,
  type Step,
  type TaskContext,
  type Tone,
  ui,
  type UserContext,
  z,
} from "@tickbird/sdk";
import { type Change, simulate } from "../system/apt.ts";
import { lockHolder, readPackages } from "../system/dpkg.ts";

export const consent = { removeOthers: z.boolean().default(false) };
export interface Consent {
  readonly removeOthers: boolean;
}

/** apt's plan, and the packages in it that the person named. */
export interface Outlook {
  readonly asked: readonly string[];
  readonly changes: readonly Change[];
}

export async function verifyUnlocked(
  context: UserContext,
): Promise<string | undefined> {
  await readPackages(context);
  const holder = await lockHolder(context);
  return holder &&
    context.resources.format("Error.locked", holder.command, holder.pid);
}

/** The form, the plan and the result of one use of a Task all ask, and apt takes a second to answer. */
export const simulateOnce = oncePerRequest(simulate);

function casualtiesOf({ asked, changes }: Outlook): string[] {
  return changes.filter(({ name, to }) => !to && !asked.includes(name)).map((
    { name },
  ) => name);
}

const TONES: Readonly<Record<string, Tone>> = {
  remove: "danger",
  install: "accent",
  upgrade: "neutral",
};

function tableOf({ resources }: UserContext, changes: readonly Change[]): Node {
  const rows = Object.entries(TONES).flatMap(([kind, tone]) =>
    changes.filter(({ from, to }) =>
      kind === (!to ? "remove" : from ? "upgrade" : "install")
    )
      .map(({ name, from, to }) => [
        name,
        ui.badge(resources.getString(`Change.${kind}`), tone),
        [from, to].filter(Boolean).join(" → "),
      ])
  );
  return ui.table(resources.getStringArray("Change.column"), rows);
}

/** The part of a Form that says what would change. */
export async function showOutlook(
  context: UserContext,
  looking: Promise<Outlook>,
): Promise<({ show: Node } | "removeOthers")[]> {
  const { resources } = context;
  const outlook = await looking.catch(Problem.from);
  // A field's own error is shown beside it.
  if (outlook instanceof Problem) {
    return outlook.details.field
      ? []
      : [{ show: ui.text(outlook.message, { tone: "danger" }) }];
  }
  if (outlook.changes.length === 0) {
    return [{ show: resources.getString("Change.none") }];
  }
  const { asked = [], others = [] } = Object.groupBy(
    outlook.changes,
    ({ name }) => outlook.asked.includes(name) ? "asked" : "others",
  );
  const section = (key: string, changes: Change[]): { show: Node }[] =>
    changes.length
      ? [{
        show: ui.section(
          resources.format(key, changes.length),
          tableOf(context, changes),
        ),
      }]
      : [];
  return [
    ...section("Change.asked", asked),
    ...section("Change.others", others),
    ...casualtiesOf(outlook).length ? ["removeOthers" as const] : [],
  ];
}

/** The packages that would go without having been named, once the person has agreed to that. */
export function agreedRemovals(
  { data, resources }: TaskContext<Consent>,
  outlook: Outlook,
): string[] {
  // Its removal waits for the server to stop, and the server waits for this run.
  if (outlook.changes.some(({ name, to }) => name === "tickbird" && !to)) {
    throw new Problem("conflict", resources.getString("Error.self"));
  }
  const removed = casualtiesOf(outlook);
  if (removed.length === 0 || data.removeOthers) return removed;
  throw new Problem(
    "invalid",
    resources.format("Error.removes", removed.join(", ")),
    { field: "removeOthers" },
  );
}

/**
 * Names each version and each removal, so that the preview and the log say what is done. Naming a
 * package would mark it as wanted for its own sake; the manifest's `--mark-auto` leaves marks be.
 */
export function installSteps(
  context: PlanContext<Consent>,
  { command, outlook }: { command: "install" | "upgrade"; outlook: Outlook },
): Step[] {
  const removed = agreedRemovals(context, outlook);
  const packages = outlook.changes.filter(({ name, to }) =>
    to && outlook.asked.includes(name)
  )
    .map(({ name, to }) => `${name}=${to}`);
  if (packages.length === 0) return [];
  if (removed.length === 0) return [context.runPriv(command, { packages })];
  const onlyUpgrade = command === "upgrade" ? "--only-upgrade" : undefined;
  return [context.runPriv("replace", { packages, removed, onlyUpgrade })];
}
