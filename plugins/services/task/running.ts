// The Tasks that change what runs now.
import { type OperandContext, task, type TaskResult, z } from "@tickbird/sdk";
import { UNITS } from "../category/unit.ts";
import { instanceOf, isTemplate } from "../system/unit_name.ts";
import {
  dependents,
  startStep,
  stopSteps,
  triggers,
  warning,
} from "./start_and_stop.ts";
import { isDown, isMasked, isUp, mayStart } from "./states.ts";

const NoData = z.object({});

/** An undo is refused once the units have been started or stopped by someone else. */
const result = ({ operands }: OperandContext): TaskResult => ({
  category: UNITS,
  selectors: operands.map(({ selector }) => selector),
  attrs: ["activeState"],
});

export const StartUnitTask = task({
  data: NoData,
  appliesTo: (unit) => mayStart(unit) && !isUp(unit),
  ok: ({ operands, runPriv }) =>
    operands.map((unit) => startStep(runPriv, unit)),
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
  ok: (context) => stopSteps(context, context.operands),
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
