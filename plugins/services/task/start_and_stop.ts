// Starting and stopping, which the Tasks about unit files can do as well.
import {
  type Item,
  type Node,
  type OperandContext,
  type RunPriv,
  type Step,
  ui,
} from "@tickbird/sdk";
import { related, UNITS } from "../category/unit.ts";
import { isUp, mayStart } from "./states.ts";

/** An undo that would have to start more units than this is not offered. */
const MAX_RESTARTED = 100;

/** The running units that systemd stops along with these, nearest first. */
export async function dependents(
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

/** The sockets, timers and paths that stay on, and can start the operands again. */
export async function triggers(
  { categories, operands }: OperandContext,
): Promise<string[]> {
  const names = new Set(operands.flatMap((u) => related(u, "triggeredBy")));
  for (const { selector } of operands) names.delete(selector);
  return (await categories.list(UNITS))
    .filter((unit) => names.has(unit.selector) && isUp(unit))
    .map(({ selector }) => selector);
}

/** The part of a Form that names these units, if there are any. */
export function warning(
  { resources }: OperandContext,
  { key, names }: { key: string; names: readonly string[] },
): { show: Node }[] {
  const text = resources.format(key, names.join(", "));
  return names.length ? [{ show: ui.text(text, { tone: "warning" }) }] : [];
}

export function startStep(
  runPriv: RunPriv,
  { selector: unit, attrs }: Item,
): Step {
  // Stopping does not take back what a job has done.
  const isFinal = attrs.isJob || !attrs.canStop;
  return runPriv("start", { unit }, {
    undo: isFinal ? undefined : runPriv("stop", { unit }),
  });
}

/** The inverse of each also starts what went down with it. */
export function stopSteps(
  context: OperandContext & { runPriv: RunPriv },
  units: readonly Item[],
): Promise<Step[]> {
  const { runPriv } = context;
  return Array.fromAsync(units, async (item) => {
    const stopped = [item.selector, ...await dependents(context, [item])];
    const undo = mayStart(item) && stopped.length <= MAX_RESTARTED
      ? stopped.map((unit) => runPriv("start", { unit }))
      : undefined;
    return runPriv("stop", { unit: item.selector }, { undo });
  });
}
