// The Tasks that change what runs at boot, and what may run at all.
import {
  type FormPart,
  type Item,
  type OperandContext,
  type PlanContext,
  type Step,
  type Task,
  task,
  type TaskResult,
  z,
} from "@tickbird/sdk";
import { UNITS } from "../category/unit.ts";
import { isTemplate } from "../system/unit_name.ts";
import { disableSteps, enableSteps } from "./links.ts";
import { namesOf } from "./reach.ts";
import {
  faultOfFile,
  liveTriggers,
  startStep,
  stopSteps,
  toStop,
  withTriggers,
} from "./start_and_stop.ts";
import { isDown, isEnabled, isMasked, isUp, mayStart } from "./states.ts";
import {
  noteOf,
  ofDisable,
  ofMask,
  ofStart,
  ofStop,
  shown,
} from "./warnings.ts";

const now = z.boolean().default(false);
const Stopping = z.object({ now, triggers: withTriggers });
type Stopping = z.output<typeof Stopping>;
type Context = OperandContext & { readonly data: Partial<Stopping> };

function resultOf(
  { operands, data }: Context,
  warnings: readonly string[] = [],
): TaskResult {
  return {
    category: UNITS,
    selectors: namesOf(operands),
    attrs: data.now ? ["fileState", "activeState"] : ["fileState"],
    note: noteOf(warnings),
  };
}

const toStart = ({ operands, data }: Context): Item[] =>
  operands.filter((unit) => data.now && !isUp(unit));

const startWarnings = (context: Context): Promise<string[]> =>
  ofStart(context, namesOf(toStart(context)));

export const EnableUnitTask = task({
  data: z.object({ now }),
  verifiers: {
    async now(context) {
      const units = toStart(context);
      const refusing = units.find((unit) => !mayStart(unit))?.selector;
      return await faultOfFile(context, namesOf(units)) ??
        (refusing && context.resources.format("Enable.cannotStart", refusing));
    },
  },
  appliesTo: ({ selector, attrs }) =>
    !isTemplate(selector) &&
    ["disabled", "linked"].includes(`${attrs.fileState}`),
  form: async (context) =>
    context.operands.every(isUp)
      ? []
      : ["now", ...shown(await startWarnings(context))],
  ok: async (context) => [
    ...await enableSteps(context),
    ...await Array.fromAsync(
      toStart(context),
      (unit) => startStep(context, unit),
    ),
  ],
  result: async (context) => resultOf(context, await startWarnings(context)),
});

/** A Task that changes the operands' files, and with `now` also stops them. */
function stoppingTask(
  { appliesTo, steps, warnings }: {
    appliesTo: (unit: Item) => boolean;
    steps: (context: PlanContext<Stopping>) => Step[] | Promise<Step[]>;
    warnings: (context: OperandContext) => Promise<string[]>;
  },
): Task {
  const stopping = async (context: Context): Promise<Item[]> =>
    context.data.now ? await toStop(context, context.data) : [];
  const allWarnings = async (context: Context): Promise<string[]> => [
    ...await warnings(context),
    ...await ofStop(context, namesOf(await stopping(context))),
  ];
  return task({
    data: Stopping,
    appliesTo,
    async form(context) {
      const parts: FormPart<Stopping>[] = [];
      if (!context.operands.every(isDown)) parts.push("now");
      if (context.data.now && (await liveTriggers(context)).length > 0) {
        parts.push("triggers");
      }
      return [...parts, ...shown(await allWarnings(context))];
    },
    async ok(context) {
      const stops = await stopSteps(context, await stopping(context));
      // The stops come first, since an undo could not start a unit that is still masked.
      return [...stops, ...await steps(context)];
    },
    result: async (context) => resultOf(context, await allWarnings(context)),
  });
}

export const DisableUnitTask = stoppingTask({
  appliesTo: (unit) => isEnabled(unit) && !isTemplate(unit.selector),
  steps: disableSteps,
  warnings: ofDisable,
});

export const MaskUnitTask = stoppingTask({
  appliesTo: (unit) =>
    !isMasked(unit) &&
    !!unit.attrs.fileState && unit.attrs.fileState !== "transient" &&
    // The mask is a link in this folder, and cannot take the place of a file.
    unit.attrs.path !== `/etc/systemd/system/${unit.selector}`,
  steps: ({ operands, runPriv }) =>
    namesOf(operands).map((unit) =>
      runPriv("mask", { unit }, { undo: runPriv("unmask", { unit }) })
    ),
  warnings: ofMask,
});

export const UnmaskUnitTask = task({
  data: z.object({}),
  appliesTo: isMasked,
  ok: ({ operands, runPriv }) =>
    operands.map(({ selector: unit, attrs }) => {
      const isUntilReboot = attrs.fileState === "masked-runtime";
      const params = { unit, runtime: isUntilReboot ? "--runtime" : undefined };
      return runPriv("unmask", params, { undo: runPriv("mask", params) });
    }),
  result: (context) => resultOf(context),
});

export const ReloadUnitFilesTask = task({
  data: z.object({}),
  ok: ({ runPriv }) => [runPriv("reloadUnitFiles")],
});
