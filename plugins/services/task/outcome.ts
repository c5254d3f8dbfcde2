// systemctl exits 0 for a start that a condition skipped, and for a service that dies a moment later.
import {
  type Item,
  type Plugin,
  type Step,
  type UserContext,
  z,
} from "@tickbird/sdk";
import { failureOf } from "../category/renderers.ts";
import { survey, unitItem } from "../category/unit.ts";
import { show } from "../system/systemctl.ts";
import { busLabelOf, isTemplate } from "../system/unit_name.ts";
import { isDown, isEnabled, isMasked, isUp } from "./states.ts";

/** Long enough for a program to stumble over its configuration. */
const SETTLE_MS = 750;
const STARTS = ["start", "restart", "reload"];

/** Each is its kind, whether one of several suffices, whether it is negated, its value, and its result. */
const Conditions = z.object({
  data: z.array(
    z.tuple([z.string(), z.boolean(), z.boolean(), z.string(), z.number()]),
  ),
});

interface Attempt {
  readonly unit: Item;
  readonly started: Date;
}

/** The conditions that failed, and all of them. Without D-Bus there are none to be had. */
async function conditionsOf(
  context: UserContext,
  name: string,
): Promise<{ unmet: string[]; all: string[] }> {
  const { data } = await context.query("conditions", {
    label: busLabelOf(name),
  })
    .then(({ stdout }) => Conditions.parse(JSON.parse(stdout)))
    .catch(() => ({ data: [] }));
  const written = ([kind, any, not, value]: typeof data[number]): string =>
    `${kind}=${any ? "|" : ""}${not ? "!" : ""}${value}`;
  return {
    unmet: data.filter(([, , , , result]) => result < 0).map(written),
    all: data.map(written),
  };
}

/**
 * What kept a unit from being tried, if anything did. systemd forgets an inactive unit that no other
 * refers to, and then only its line in the journal tells.
 */
async function obstacleTo(
  context: UserContext,
  { unit: { selector, attrs }, started }: Attempt,
): Promise<string | undefined> {
  const { unmet, all } = await conditionsOf(context, selector);
  const since = (started.getTime() / 1000).toFixed(3);
  const line = await context.query("lastJob", { unit: selector, since })
    .then(({ stdout }) => `${JSON.parse(stdout).MESSAGE}`, () => "")
    .catch(() => "");
  const said = line.replace(selector, "").replace(`${attrs.description}`, "");
  if (line ? !/\bskipped\b/i.test(said) : unmet.length === 0) return undefined;
  const named = /\((Condition\w+=.*)\)/.exec(said)?.[1];
  return named ?? ((unmet.length ? unmet : all).join(", ") || "ExecCondition");
}

async function faultOfStart(
  context: UserContext,
  attempt: Attempt,
): Promise<string | undefined> {
  const { resources } = context;
  const { unit, unit: { selector, attrs } } = attempt;
  const crashed = attrs.state === "restarting";
  if (isUp(unit) || attrs.activeState === "activating" && !crashed) return;
  if (attrs.failure && attrs.failure !== "exec-condition") {
    const why = failureOf(unit, resources);
    return resources.format("Outcome.failed", selector, why);
  }
  const obstacle = await obstacleTo(context, attempt);
  if (obstacle) return resources.format("Outcome.skipped", selector, obstacle);
  // A target that nothing needs ends by itself, as a job does.
  if (attrs.isJob || attrs.type === "target") return undefined;
  return resources.format("Outcome.ended", selector);
}

/** What must hold after each of the other commands. */
const EXPECTED: Readonly<Record<string, (unit: Item) => boolean>> = {
  stop: isDown,
  enable: isEnabled,
  disable: (unit) => !isEnabled(unit),
  mask: isMasked,
  unmask: (unit) => !isMasked(unit),
  resetFailed: ({ attrs }) => attrs.activeState !== "failed",
};

/** The steps, with those that handle single links taken together as what they amount to. */
function intentsOf(steps: readonly Step[]): Step[] {
  const restores = steps.some(({ command }) => command === "restoreLink");
  return steps.flatMap((step) => {
    if (step.command === "reloadLinks") {
      return [{ ...step, command: restores ? "enable" : "disable" }];
    }
    return STARTS.includes(step.command) || step.command in EXPECTED
      ? [step]
      : [];
  });
}

export const verifyRun: Plugin["verifyRun"] = async (
  context,
  { steps, started },
) => {
  if (steps.some(({ command }) => STARTS.includes(command))) {
    await new Promise((resolve) => setTimeout(resolve, SETTLE_MS));
  }
  // A template has no state to ask for.
  const checked = intentsOf(steps).filter(({ params: { unit } }) =>
    unit && !isTemplate(`${unit}`)
  );
  const names = checked.map(({ params }) => `${params.unit}`);
  const units = (await show(context, names)).map(unitItem);
  survey.forget(names);
  const faults = await Array.fromAsync(units, async (unit, index) => {
    const command = checked[index]?.command ?? "";
    if (STARTS.includes(command)) {
      const fault = await faultOfStart(context, { unit, started });
      const wasEnabled = steps.some(({ command, params }) =>
        command === "enable" && params.unit === unit.selector
      );
      return fault && wasEnabled
        ? `${fault} ${context.resources.getString("Outcome.staysEnabled")}`
        : fault;
    }
    return EXPECTED[command]?.(unit)
      ? undefined
      : context.resources.format(`Outcome.${command}`, unit.selector);
  });
  return faults.filter(Boolean).join(" ") || undefined;
};
