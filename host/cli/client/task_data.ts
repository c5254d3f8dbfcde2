// Gathers a Task's data from the command line, the terminal and standard input.
import { Problem } from "../../../plugins/sdk/problem.ts";
import { type Input, inputsOf } from "../../shared/messages/form.ts";
import { own } from "../../shared/basics/own.ts";
import { fromWire } from "../../shared/messages/values.ts";
import type { FormModel } from "../../shared/messages/views.ts";
import type { Client } from "./client.ts";
import { readNamedFile } from "../console/command.ts";
import { ask, isInteractive, plain } from "../console/terminal.ts";

/** The parts of a field's JSON Schema that the command line uses. */
export interface FieldSchema {
  readonly type?: string;
  readonly format?: string;
  readonly enum?: readonly unknown[];
  readonly default?: unknown;
  readonly prefilled?: boolean;
  readonly input?: string;
  readonly category?: string;
}

export interface TaskDescription {
  readonly name: string;
  readonly shortName?: string;
  readonly longName?: string;
  readonly allowed: boolean;
  readonly reason?: string;
  readonly privileges?: readonly string[];
  readonly operands?: { category: string; min: number; max: number };
  readonly schema?: {
    properties?: Record<string, FieldSchema>;
    required?: string[];
  };
}

export interface TaskCall {
  readonly task: string;
  readonly operands: string[];
  readonly data: Record<string, unknown>;
}

function valueOf(text: string, kind: string | undefined): string {
  return kind === "file" ? readNamedFile(text).toBase64() : text;
}

/** Reads `FIELD=VALUE` words. A file field takes a path. */
export function parseAssignments(
  words: readonly string[],
  { schema }: TaskDescription,
): Record<string, unknown> {
  return Object.fromEntries(words.map((word) => {
    const [, name, text = ""] = /^([^=]+)=(.*)$/s.exec(word) ?? [];
    if (!name) {
      throw new Problem(
        "invalid",
        "Give data as FIELD=VALUE, and each Item with --item",
      );
    }
    const kind = own(schema?.properties, name)?.input;
    if (kind === "password") {
      throw new Problem(
        "invalid",
        `${name} is a secret, and anyone can read a command's arguments; send it on standard input`,
      );
    }
    return [name, valueOf(text, kind)];
  }));
}

async function askFor({ label, kind, choices }: Input): Promise<string> {
  const options = choices?.map(({ value }) => value) ??
    (kind === "checkbox" ? ["true", "false"] : undefined);
  return valueOf(
    await ask(options ? `${label} (${options.join(", ")})` : label, {
      secret: kind === "password",
    }),
    kind,
  );
}

/**
 * Completes a call. At a terminal it asks for whatever is missing or wrong. Otherwise it only reads
 * missing secrets, a line each.
 */
export async function complete(
  client: Client,
  { task, operands, data }: TaskCall,
): Promise<void> {
  for (;;) {
    const form = await client.call<FormModel>("sysadm/tasks", {
      action: "form",
      task,
      operands,
      data,
      verify: "all",
    });
    if (form.pick && isInteractive()) {
      operands.push(await ask(form.pick.label));
      continue;
    }
    const [error] = form.errors;
    if (!error) return;
    const input = inputsOf(form.form).find(({ name }) => name === error.field);
    const given = !!input && input.name in data;
    if (!input || !(isInteractive() || (input.kind === "password" && !given))) {
      throw fromWire(error);
    }
    if (given) console.error("%s", plain(error.reason));
    data[input.name] = await askFor(input);
  }
}
