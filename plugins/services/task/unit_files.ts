// The Tasks that change what runs at boot, and what may run at all.
import {
  type FormPart,
  type Item,
  type PlanContext,
  type Step,
  task,
  type TaskContext,
  type TaskResult,
  z,
} from "@tickbird/sdk";
import { UNITS } from "../category/unit.ts";
import { isTemplate } from "../system/unit_name.ts";
import { dependents, startStep, stopSteps, warning } from "./start_and_stop.ts";
import { isDown, isEnabled, isMasked, isUp, mayStart } from "./states.ts";

const Now = z.object({ now: z.boolean().default(false) });
type Now = z.output<typeof Now>;
type Context = PlanContext<Now>;

function result(
  { operands, data }: Pick<Context, "operands"> & { data: { now?: unknown } },
): TaskResult {
  return {
    category: UNITS,
    selectors: operands.map(({ selector }) => selector),
    attrs: data.now ? ["fileState", "activeState"] : ["fileState"],
  };
}

function reversible(
  { runPriv }: Pick<Context, "runPriv">,
  [command, inverse]: readonly [string, string],
): (item: Item) => Step {
  return ({ selector: unit }) =>
    runPriv(command, { unit }, { undo: runPriv(inverse, { unit }) });
}

/** They come before the change to the file: a masked unit could not be started again. */
function stops(context: Context): Promise<Step[]> {
  const { operands, data } = context;
  return stopSteps(
    context,
    operands.filter((unit) => data.now && !isDown(unit)),
  );
}

async function stoppingForm(
  context: TaskContext<Now>,
): Promise<FormPart<Now>[]> {
  const { operands, data } = context;
  if (operands.every(isDown)) return [];
  const names = data.now ? await dependents(context, operands) : [];
  return ["now", ...warning(context, { key: "Stop.dependents", names })];
}

export const EnableUnitTask = task({
  data: Now,
  appliesTo: ({ selector, attrs }) =>
    !isTemplate(selector) &&
    ["disabled", "linked"].includes(`${attrs.fileState}`),
  form: ({ operands }) => operands.every(isUp) ? [] : ["now"],
  ok: (context) => [
    ...context.operands.map((unit) =>
      // Disabling would also remove the link that makes such a unit known.
      unit.attrs.fileState === "linked"
        ? context.runPriv("enable", { unit: unit.selector })
        : reversible(context, ["enable", "disable"])(unit)
    ),
    ...context.operands
      .filter((unit) => context.data.now && mayStart(unit) && !isUp(unit))
      .map((unit) => startStep(context.runPriv, unit)),
  ],
  result,
});

export const DisableUnitTask = task({
  data: Now,
  appliesTo: (unit) => isEnabled(unit) && !isTemplate(unit.selector),
  form: stoppingForm,
  ok: async (context) => [
    ...await stops(context),
    ...context.operands.map(reversible(context, ["disable", "enable"])),
  ],
  result,
});

export const MaskUnitTask = task({
  data: Now,
  appliesTo: (unit) =>
    !isMasked(unit) &&
    !!unit.attrs.fileState && unit.attrs.fileState !== "transient" &&
    // The mask is a link in this folder, and cannot take the place of a file.
    unit.attrs.path !== `/etc/systemd/system/${unit.selector}`,
  form: stoppingForm,
  ok: async (context) => [
    ...await stops(context),
    ...context.operands.map(reversible(context, ["mask", "unmask"])),
  ],
  result,
});

export const UnmaskUnitTask = task({
  data: z.object({}),
  appliesTo: isMasked,
  ok: (context) =>
    context.operands.map(reversible(context, ["unmask", "mask"])),
  result,
});

export const ReloadUnitFilesTask = task({
  data: z.object({}),
  ok: ({ runPriv }) => [runPriv("reloadUnitFiles")],
});
