// The steps that turn a timer on and off, and the look at what they did.
import type { Item, Plugin, RunPriv, Step } from "@tickbird/sdk";
import { show } from "../timer/systemd.ts";

function reversible(
  runPriv: RunPriv,
  timer: string,
  [verb, inverse]: [string, string],
): Step {
  return runPriv(`${verb}Timer`, { timer }, {
    undo: runPriv(`${inverse}Timer`, { timer }),
  });
}

export function turnOn(runPriv: RunPriv, { selector, attrs }: Item): Step[] {
  return [
    ...attrs.fileState === "disabled"
      ? [reversible(runPriv, selector, ["enable", "disable"])]
      : [],
    ...attrs.state === "active"
      ? []
      : [reversible(runPriv, selector, ["start", "stop"])],
  ];
}

export function turnOff(runPriv: RunPriv, { selector, attrs }: Item): Step[] {
  return [
    ...attrs.state === "active"
      ? [reversible(runPriv, selector, ["stop", "start"])]
      : [],
    ...attrs.fileState === "enabled"
      ? [reversible(runPriv, selector, ["disable", "enable"])]
      : [],
  ];
}

/** systemctl reports success for a timer whose condition is not met, and leaves it stopped. */
export const verifyRun: Plugin["verifyRun"] = async (context, { steps }) => {
  const started = steps.filter(({ command }) => command === "startTimer").map((
    { params },
  ) => `${params.timer}`);
  const idle = (await show(context, started)).find(({ ActiveState }) =>
    ActiveState !== "active"
  );
  return idle && context.resources.format("Outcome.notStarted", idle.Id);
};
