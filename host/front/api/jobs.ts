import * as z from "zod";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { DISPATCHER } from "../../shared/basics/built_in.ts";
import { Nothing, toWire } from "../../shared/messages/values.ts";
import { type Action, type ApiClass, defineAction } from "./action.ts";
import type { Context } from "../tasks/context.ts";

const OneOrMore = z.union([
  z.string().transform((one) => [one]),
  z.array(z.string()),
]);

/** Why this person cannot use the dispatcher, if they cannot. The broker checks again. */
export function dispatcherRefusal(
  { catalog, scope }: Context,
): Problem | undefined {
  if (!scope.viewer.rights.isAdministrator) {
    return new Problem("forbidden", "The dispatcher needs full access");
  }
  if (catalog.machine.allowDispatcher) return undefined;
  return new Problem(
    "forbidden",
    "The dispatcher is off, since it runs anything as root; start the server with --allow-dispatcher",
  );
}

async function requireDispatcher(context: Context): Promise<void> {
  const refusal = dispatcherRefusal(context);
  if (!refusal) return;
  const entry = {
    plugin: DISPATCHER,
    task: "",
    title: "Dispatcher",
    problem: toWire(refusal),
  };
  await context.catalog.broker.call("refuse", {
    ...entry,
    token: context.scope.viewer.token,
  });
  throw refusal;
}

export const dispatcher: ApiClass = {
  run: defineAction({
    summary:
      "Starts jobs, each a command or a chain that stops at the first failure.",
    input: z.record(
      z.string().max(200),
      OneOrMore.pipe(z.array(z.string()).min(1).max(100)),
    ),
    async handle(wanted, context) {
      const { jobs, scope: { viewer: { token } } } = context;
      await requireDispatcher(context);
      for (const [id, commands] of Object.entries(wanted)) {
        jobs.check(id, commands);
      }
      for (const [id, commands] of Object.entries(wanted)) {
        await jobs.start(id, { commands, token });
      }
      return { started: Object.keys(wanted) };
    },
  }),
  list: defineAction({
    summary: "Lists the jobs that are under way.",
    input: Nothing,
    async handle(_, context) {
      await requireDispatcher(context);
      return { jobs: { no_queue: context.jobs.list() } };
    },
  }),
  kill: defineAction({
    summary: "Ends jobs.",
    input: z.object({ job_id: OneOrMore }),
    async handle({ job_id }, context) {
      await requireDispatcher(context);
      const killed: string[] = [];
      for (const id of job_id) {
        if (await context.jobs.kill(id, context.scope.viewer.token)) {
          killed.push(id);
        }
      }
      return { killed: { jobs: killed } };
    },
  }),
};

const EVENT = "dispatcher";
const SUBSCRIPTION = `events/${EVENT}`;

/** The `events` namespace. */
export const eventActions: Readonly<Record<string, Action>> = {
  "events/subscribe": defineAction({
    summary:
      "Asks for events by name. Names that are unknown, or not for this user, are skipped.",
    input: OneOrMore,
    handle(names, { connection, jobs, scope }) {
      if (!names.includes(EVENT) || !scope.viewer.rights.isAdministrator) {
        return { subscribe: [] };
      }
      connection.hold(
        SUBSCRIPTION,
        () => jobs.subscribe((event) => void connection.push(EVENT, event)),
      );
      return { subscribe: [EVENT] };
    },
  }),
  "events/unsubscribe": defineAction({
    summary: "Ends events by name.",
    input: OneOrMore,
    handle(names, { connection }) {
      if (names.includes(EVENT)) connection.unsubscribe(SUBSCRIPTION);
      return { unsubscribe: names.filter((name) => name === EVENT) };
    },
  }),
};
