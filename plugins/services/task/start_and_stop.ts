// Starting and stopping, which the Tasks about unit files can do as well.
import {
  type Item,
  type OperandContext,
  type RunPriv,
  type Step,
  type UserContext,
  z,
} from "@tickbird/sdk";
import { related } from "../category/unit.ts";
import {
  dependents,
  displaced,
  namesOf,
  triggersOf,
  unitsNamed,
} from "./reach.ts";
import { isBroken, isDown, isUp, mayStart } from "./states.ts";

/** An undo that would have to start more units than this is not offered. */
const MAX_RESTARTED = 100;
const MAX_QUOTED_LINES = 3;

type Context = OperandContext & { readonly runPriv: RunPriv };

/** The field that also stops the sockets, timers and paths that would start the operands again. */
export const withTriggers = z.boolean().default(false);

/** Why systemd cannot load one of these units, in its own words, if it cannot. */
export async function faultOfFile(
  context: UserContext,
  names: readonly string[],
): Promise<string | undefined> {
  const { query, resources } = context;
  const broken = (await unitsNamed(context, names)).find(isBroken);
  if (!broken) return undefined;
  const { selector: unit, attrs } = broken;
  const said = await query("verify", { unit })
    .then(({ stderr }) => stderr.trim().split("\n"), () => []);
  // It also remarks on other units' files, and ends by saying only that this one is bad.
  const lines = said.filter((line) =>
    line.includes(unit) && !line.startsWith("Unit ") ||
    line.startsWith(`${attrs.path}:`)
  );
  const why = lines.slice(-MAX_QUOTED_LINES).join(" ");
  return resources.format(
    !why && attrs.fileChanged ? "Start.notReloaded" : "Start.badFile",
    unit,
    why || `${attrs.loadState}`,
  );
}

/** The inverse also starts what had to make way. */
export async function startStep(
  context: Context,
  { selector: unit, attrs }: Item,
): Promise<Step> {
  const { runPriv } = context;
  const stopped = await displaced(context, [unit]);
  // Stopping does not take back what a job has done.
  const isFinal = attrs.isJob || !attrs.canStop ||
    stopped.length > MAX_RESTARTED;
  const undo = [
    runPriv("stop", { unit }),
    ...stopped.map((unit) => runPriv("start", { unit })),
  ];
  return runPriv("start", { unit }, { undo: isFinal ? undefined : undo });
}

/** The running sockets, timers and paths that can start the operands again. */
export async function liveTriggers(context: OperandContext): Promise<Item[]> {
  const triggers = await triggersOf(context, namesOf(context.operands));
  return triggers.filter((unit) => isUp(unit) && unit.attrs.canStop);
}

/** The units to stop. Triggers come first, so that they cannot start anything in between. */
export async function toStop(
  context: OperandContext,
  { triggers }: { triggers?: boolean },
): Promise<Item[]> {
  return [
    ...triggers ? await liveTriggers(context) : [],
    ...context.operands.filter((unit) => !isDown(unit)),
  ];
}

/** The inverse of each also starts what went down with it. */
export async function stopSteps(
  context: Context,
  units: readonly Item[],
): Promise<Step[]> {
  const { runPriv } = context;
  // One query for them all saves one for each.
  await dependents(context, namesOf(units));
  // A socket refuses to start while its service runs, so it is started first.
  const sockets = namesOf(units.filter(({ attrs }) => attrs.type === "socket"));
  return Array.fromAsync(units, async (item) => {
    const { selector } = item;
    const stopped = [
      ...related(item, "triggeredBy").filter((name) => sockets.includes(name)),
      selector,
      ...await dependents(context, [selector]),
    ];
    const undo = mayStart(item) && stopped.length <= MAX_RESTARTED
      ? stopped.map((unit) => runPriv("start", { unit }))
      : undefined;
    return runPriv("stop", { unit: selector }, { undo });
  });
}
