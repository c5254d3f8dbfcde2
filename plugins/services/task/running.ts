// The Tasks that change what runs now.
import {
  type FormPart,
  type Item,
  type OperandContext,
  task,
  type TaskResult,
  ui,
  z,
} from "@tickbird/sdk";
import { related, UNITS } from "../category/unit.ts";
import { instanceOf, isTemplate } from "../system/unit_name.ts";
import { isDown, isMasked, isUp, mayStart } from "./states.ts";

const NoData = z.object({});

/** An undo is refused once the units have been started or stopped by someone else. */
const result = ({ operands }: OperandContext): TaskResult => ({
  category: UNITS,
  selectors: operands.map(({ selector }) => selector),
  attrs: ["activeState"],
});

/** The running units that systemd stops along with these, nearest first. */
async function dependents(
  { categories }: OperandContext,
  units: readonly Item[],
): Promise<string[]> {
  const running = new Map(
    (await categories.list(UNITS)).filter(isUp).map((u) => [u.selector, u]),
  );
  const queue = [...units];
  for (const { selector } of units) running.delete(selector);
  for (const unit of queue) {
    for (const name of related(unit, "requiredBy")) {
      const dependent = running.get(name);
      if (dependent) queue.push(dependent);
      running.delete(name);
    }
  }
  return queue.slice(units.length).map(({ selector }) => selector);
}

function warning(
  { resources }: OperandContext,
  { key, names }: { key: string; names: readonly string[] },
): FormPart<unknown>[] {
  const text = resources.format(key, [...new Set(names)].join(", "));
  return names.length ? [{ show: ui.text(text, { tone: "warning" }) }] : [];
}

/** The sockets, timers and paths that stay on, and can start the operands again. */
async function triggers(
  { categories, operands }: OperandContext,
): Promise<string[]> {
  const names = new Set(operands.flatMap((u) => related(u, "triggeredBy")));
  for (const { selector } of operands) names.delete(selector);
  return (await categories.list(UNITS))
    .filter((unit) => names.has(unit.selector) && isUp(unit))
    .map(({ selector }) => selector);
}

export const StartUnitTask = task({
  data: NoData,
  appliesTo: (unit) => mayStart(unit) && !isUp(unit),
  ok: ({ operands, runPriv }) =>
    operands.map(({ selector: unit, attrs }) =>
      runPriv("start", { unit }, {
        // Stopping does not take back what a job has done.
        undo: attrs.isJob || !attrs.canStop
          ? undefined
          : runPriv("stop", { unit }),
      })
    ),
  result,
});

const instanceIn = (
  { operands, data }: OperandContext & { data: { instance: string } },
): string => instanceOf(operands[0]?.selector ?? "", data.instance);

export const StartInstanceTask = task({
  data: z.object({
    instance: z.string().min(1).max(200).regex(
      /^[\w:.@\\-]*$/,
      "Error.instance",
    ),
  }),
  appliesTo: (unit) => isTemplate(unit.selector) && !isMasked(unit),
  async ok(context) {
    const { categories, runPriv } = context;
    const unit = instanceIn(context);
    const instance = await categories.findItem(UNITS, unit);
    if (instance && isUp(instance)) return [];
    const undo = instance?.attrs.isJob ? undefined : runPriv("stop", { unit });
    return [runPriv("start", { unit }, { undo })];
  },
  result: (context) => ({
    ...result(context),
    selectors: [instanceIn(context)],
  }),
});

export const StopUnitTask = task({
  data: NoData,
  appliesTo: (unit) => unit.attrs.canStop === true && !isDown(unit),
  form: async (context) => [
    ...warning(context, {
      key: "Stop.dependents",
      names: await dependents(context, context.operands),
    }),
    ...warning(context, {
      key: "Stop.triggers",
      names: await triggers(context),
    }),
  ],
  async ok(context) {
    const { operands, runPriv } = context;
    return await Array.fromAsync(operands, async (item) => {
      const { selector: unit } = item;
      const stopped = [unit, ...await dependents(context, [item])];
      const undo = mayStart(item) && stopped.length <= 100
        ? stopped.map((unit) => runPriv("start", { unit }))
        : undefined;
      return runPriv("stop", { unit }, { undo });
    });
  },
  result,
});

export const RestartUnitTask = task({
  data: NoData,
  appliesTo: (unit) => mayStart(unit) && unit.attrs.canStop === true,
  form: async (context) =>
    warning(context, {
      key: "Restart.dependents",
      names: await dependents(context, context.operands),
    }),
  ok: ({ operands, runPriv }) =>
    operands.map(({ selector: unit }) => runPriv("restart", { unit })),
  result,
});

export const ReloadUnitTask = task({
  data: NoData,
  appliesTo: (unit) => isUp(unit) && unit.attrs.canReload === true,
  ok: ({ operands, runPriv }) =>
    operands.map(({ selector: unit }) => runPriv("reload", { unit })),
  result,
});

export const ClearFailedTask = task({
  data: NoData,
  appliesTo: ({ attrs }) => attrs.activeState === "failed",
  ok: ({ operands, runPriv }) =>
    operands.map(({ selector: unit }) => runPriv("resetFailed", { unit })),
  result,
});
