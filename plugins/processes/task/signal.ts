import { type Item, task, type TaskResult, z } from "@tickbird/sdk";
import { PROCESSES } from "../category/process.ts";
import { guardedSteps, newestFirst } from "./steps.ts";

export const Signal = z.enum([
  "TERM",
  "KILL",
  "HUP",
  "INT",
  "QUIT",
  "STOP",
  "CONT",
  "USR1",
  "USR2",
  "ABRT",
  "ALRM",
  "TSTP",
  "WINCH",
]);
type Signal = z.infer<typeof Signal>;

/** The signal that puts a process back as it is now, where there is one. */
function inverseOf(signal: Signal, { attrs }: Item): Signal | undefined {
  if (signal !== "STOP" && signal !== "CONT") return undefined;
  return attrs.isStopped ? "STOP" : "CONT";
}

/** What any other signal does is up to the program. */
function eventOf(
  signal: Signal,
  processes: readonly Item[],
): TaskResult["event"] {
  if (signal === "TERM" || signal === "KILL") return "removed";
  const turns = (item: Item): boolean =>
    (inverseOf(signal, item) ?? signal) !== signal;
  return processes.every(turns) ? "changed" : undefined;
}

export const SignalProcessTask = task({
  data: z.object({ signal: Signal.default("TERM") }),
  // Kernel threads and zombies take no notice, and to process 1 a signal is an order for the whole machine.
  appliesTo: ({ attrs }) =>
    attrs.kind === "program" && attrs.state !== "zombie" && attrs.pid !== 1,
  ok: (context) =>
    newestFirst(context.operands).flatMap((process) => {
      const { signal } = context.data;
      const inverse = inverseOf(signal, process);
      return guardedSteps(context, process, {
        command: "signal",
        params: { signal },
        undo: inverse && { signal: inverse },
      });
    }),
  result: ({ data, operands }) => ({
    category: PROCESSES,
    selectors: operands.map(({ selector }) => selector),
    event: eventOf(data.signal, operands),
    attrs: ["start", "isStopped"],
  }),
});
