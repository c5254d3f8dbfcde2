// The Tasks that change what runs now.
import {
  type OperandContext,
  Problem,
  task,
  type TaskResult,
  z,
} from "@tickbird/sdk";
import { UNITS } from "../category/unit.ts";
import { instanceOf, isTemplate } from "../system/unit_name.ts";
import { namesOf, unitsNamed } from "./reach.ts";
import {
  faultOfFile,
  liveTriggers,
  startStep,
  stopSteps,
  toStop,
  withTriggers,
} from "./start_and_stop.ts";
import { isBroken, isDown, isMasked, isUp, mayStart } from "./states.ts";
import { noteOf, ofRestart, ofStart, ofStop, shown } from "./warnings.ts";

const NoData = z.object({});

/** An undo is refused once the units have been started or stopped by someone else. */
const resultOf = (
  { operands }: OperandContext,
  warnings: readonly string[] = [],
): TaskResult => ({
  category: UNITS,
  selectors: namesOf(operands),
  attrs: ["activeState"],
  note: noteOf(warnings),
});

/** A Task applies to a unit with a bad file only so that this can say what is wrong with it. */
const filesAreSound = (context: OperandContext): Promise<string | undefined> =>
  faultOfFile(context, namesOf(context.operands));

const startWarnings = (context: OperandContext): Promise<string[]> =>
  ofStart(context, namesOf(context.operands));

export const StartUnitTask = task({
  data: NoData,
  appliesTo: (unit) => (mayStart(unit) || isBroken(unit)) && !isUp(unit),
  verifyPrereqsAfterCheckPrivs: filesAreSound,
  form: async (context) => shown(await startWarnings(context)),
  ok: (context) =>
    Array.fromAsync(context.operands, (unit) => startStep(context, unit)),
  result: async (context) => resultOf(context, await startWarnings(context)),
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
    const unit = instanceIn(context);
    const [instance] = await unitsNamed(context, [unit]);
    if (!instance) {
      throw new Problem(
        "invalid",
        context.resources.format("Error.tooLong", unit),
        { field: "instance" },
      );
    }
    if (isUp(instance)) return [];
    const fault = await faultOfFile(context, [unit]);
    if (fault) throw new Problem("conflict", fault);
    return [await startStep(context, instance)];
  },
  result: async (context) => ({
    ...resultOf(context, await ofStart(context, [instanceIn(context)])),
    selectors: [instanceIn(context)],
  }),
});

const stopWarnings = async (
  context: OperandContext & { data: { triggers?: boolean } },
): Promise<string[]> =>
  ofStop(context, namesOf(await toStop(context, context.data)));

export const StopUnitTask = task({
  data: z.object({ triggers: withTriggers }),
  appliesTo: (unit) => unit.attrs.canStop === true && !isDown(unit),
  form: async (context) => [
    ...shown(await stopWarnings(context)),
    ...(await liveTriggers(context)).length > 0 ? ["triggers" as const] : [],
  ],
  ok: async (context) =>
    stopSteps(context, await toStop(context, context.data)),
  result: async (context) => resultOf(context, await stopWarnings(context)),
});

export const RestartUnitTask = task({
  data: NoData,
  appliesTo: (unit) =>
    mayStart(unit) && unit.attrs.canStop === true || isBroken(unit),
  verifyPrereqsAfterCheckPrivs: filesAreSound,
  form: async (context) => shown(await ofRestart(context)),
  ok: ({ operands, runPriv }) =>
    operands.map(({ selector: unit }) => runPriv("restart", { unit })),
  result: async (context) => resultOf(context, await ofRestart(context)),
});

export const ReloadUnitTask = task({
  data: NoData,
  appliesTo: (unit) => isUp(unit) && unit.attrs.canReload === true,
  ok: ({ operands, runPriv }) =>
    operands.map(({ selector: unit }) => runPriv("reload", { unit })),
  result: (context) => resultOf(context),
});

export const ClearFailedTask = task({
  data: NoData,
  appliesTo: ({ attrs }) => attrs.activeState === "failed",
  ok: ({ operands, runPriv }) =>
    operands.map(({ selector: unit }) => runPriv("resetFailed", { unit })),
  result: (context) => resultOf(context),
});
