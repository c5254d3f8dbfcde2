import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Client } from "../client/client.ts";
import { type Command, defineCommand } from "../console/command.ts";
import { CLIENT_FLAGS, connect } from "../client/connect.ts";
import {
  complete,
  type FieldSchema,
  parseAssignments,
  type TaskDescription,
} from "../client/task_data.ts";
import { perform } from "../client/task_perform.ts";
import { ask, columns, plain, print, printJson } from "../console/terminal.ts";
import { decide, DECIDED } from "../client/probation.ts";

const TASKS = "sysadm/tasks";

const RUN_FLAGS = {
  preview: { help: "Print the commands, and run nothing" },
  digest: {
    value: "HASH",
    help: "Run only if the commands are those of this preview",
  },
  "revert-after": {
    value: "SECONDS",
    help:
      "Revert unless kept within this time; 0 keeps at once. The Task has a default",
  },
  "request-id": {
    value: "ID",
    help: "A retry with the same ID runs nothing again",
  },
  ...CLIENT_FLAGS,
} as const;

async function describe(
  client: Client,
  task: string | undefined,
): Promise<TaskDescription> {
  const description = await client.call<TaskDescription>(TASKS, {
    action: "get",
    task,
  });
  if (description.reason) throw new Problem("failed", description.reason);
  return description;
}

function typeOf(field: FieldSchema): string {
  if (field.category) {
    return `${
      field.type === "array" ? "Items" : "an Item"
    } of ${field.category}`;
  }
  return field.enum?.join(" | ") ?? field.input ?? field.format ?? field.type ??
    "";
}

/** What a field holds if it is left out. */
function unlessSet({ prefilled, default: value }: FieldSchema): string {
  if (prefilled) return "prefilled unless set";
  return value === undefined ? "" : `${`${value}` || "none"} unless set`;
}

function decision(action: "keep" | "revert", summary: string): Command {
  return defineCommand({
    summary,
    takes: "RUN",
    flags: CLIENT_FLAGS,
    async run(flags, [run = ""]) {
      const reply = await decide(action, run, flags);
      if (flags.json) printJson(reply);
      else print(DECIDED[action]);
    },
  });
}

export const commands = {
  "task list": defineCommand({
    summary: "Lists the Tasks.",
    flags: CLIENT_FLAGS,
    async run(flags) {
      using client = await connect(flags);
      const reply = await client.call<{ tasks: TaskDescription[] }>(TASKS, {
        action: "list",
        schemas: !!flags.json,
      });
      if (flags.json) return printJson(reply);
      print(
        columns(
          reply.tasks.map(({ name, longName, shortName, allowed, reason }) => [
            name,
            plain(
              reason ??
                `${longName ?? shortName}${
                  allowed ? "" : " (you lack the privilege)"
                }`,
            ),
          ]),
        ),
      );
    },
  }),
  "task show": defineCommand({
    summary: "Prints a Task's fields, operands and privileges.",
    takes: "TASK",
    flags: CLIENT_FLAGS,
    async run(flags, [name]) {
      using client = await connect(flags);
      const task = await describe(client, name);
      if (flags.json) return printJson(task);
      const { operands, schema } = task;
      const fields = Object.entries(schema?.properties ?? {}).map((
        [field, type],
      ) => [
        field,
        typeOf(type),
        schema?.required?.includes(field) ? "required" : unlessSet(type),
      ]);
      const count = operands &&
        (operands.min === operands.max
          ? operands.min
          : `${operands.min} to ${operands.max}`);
      print(
        [
          `${task.name}: ${task.longName ?? task.shortName}`,
          `Privileges: ${task.privileges?.join(", ") || "none"}`,
          operands && `Items (--item): ${count} of ${operands.category}`,
          fields.length > 0 && `Fields:\n${columns(fields, "  ")}`,
        ].filter(Boolean).join("\n"),
      );
    },
  }),
  "task run": defineCommand({
    summary: "Runs a Task.",
    takes: "TASK [FIELD=VALUE...]",
    flags: {
      item: { value: "SELECTOR", repeatable: true, help: "An Item to act on" },
      stdin: {
        value: "FIELD",
        repeatable: true,
        help: "Read this field from a line of standard input",
      },
      ...RUN_FLAGS,
    },
    notes:
      `At a terminal, missing values are asked for. Otherwise each required secret is read from a
line of standard input, after the password of --user and the fields of --stdin. A list is written
with commas, and a file field takes a path.

Example: tickbird task run SomeTask --item first size=10 --preview`,
    async run(flags, [name, ...assignments]) {
      using client = await connect(flags);
      const task = await describe(client, name);
      const call = {
        task: task.name,
        operands: flags.item ?? [],
        data: parseAssignments(assignments, task),
      };
      for (const field of flags.stdin ?? []) {
        call.data[field] = await ask(field, { secret: true });
      }
      await complete(client, call).catch((error) => {
        // The run itself logs a refusal, and knows a retry for what it is.
        const { code } = Problem.from(error);
        if (code !== "forbidden" && !flags["request-id"]) throw error;
      });
      await perform(client, { undoing: false, args: call }, flags);
    },
  }),
  "task undo": defineCommand({
    summary: "Undoes a run, unless its Items have changed since.",
    takes: "RUN",
    flags: RUN_FLAGS,
    async run(flags, [run]) {
      using client = await connect(flags);
      await perform(client, { undoing: true, args: { run } }, flags);
    },
  }),
  "task keep": decision(
    "keep",
    "Keeps a change that would be reverted when its countdown ends.",
  ),
  "task revert": decision("revert", "Reverts such a change now."),
};
