import { existsSync } from "node:fs";
import { parseArgs } from "node:util";
import { Problem, type ProblemCode } from "../../../plugins/sdk/problem.ts";
import { columns } from "./terminal.ts";

export interface Flag {
  /** What its value is called in the help. A flag without one is a switch. */
  readonly value?: string;
  readonly repeatable?: true;
  readonly help: string;
}

export type Flags = Readonly<Record<string, Flag>>;

export type ValuesOf<Set extends Flags> = {
  readonly [Name in keyof Set]?: Set[Name] extends { repeatable: true }
    ? string[]
    : Set[Name] extends { value: string } ? string
    : boolean;
};

export interface Command<Set extends Flags = Flags> {
  readonly summary: string;
  /** Its arguments, as in `TASK [FIELD=VALUE...]`. */
  readonly takes?: string;
  readonly flags: Set;
  readonly notes?: string;
  /** Set where `--state` does not mean the state of the machine's server. */
  readonly ignoresConfiguration?: true;
  /** Set for a command that must work even if the configuration file has a mistake. */
  readonly skipsFaultyLines?: true;
  run(values: ValuesOf<Set>, args: string[]): void | Promise<void>;
}

/** By name, which may be two words. */
export type Commands = Readonly<Record<string, Command>>;

export function defineCommand<const Set extends Flags>(
  command: Command<Set>,
): Command {
  return command as Command;
}

/** The real path of a folder that a flag or argument names. */
export function folderOf(name: string, path: string): string {
  if (existsSync(path) && Deno.statSync(path).isDirectory) {
    return Deno.realPathSync(path);
  }
  throw new Problem("invalid", `${name}: there is no folder ${path}`);
}

/** The bytes of a file that a flag or argument names. */
export function readNamedFile(
  path: string,
  code: ProblemCode = "invalid",
): Uint8Array {
  try {
    return Deno.readFileSync(path);
  } catch (error) {
    const reason = Problem.from(error).message.replace(/ \(os error.*/s, "");
    throw new Problem(code, `Cannot read ${path}: ${reason}`);
  }
}

export function helpFor(
  name: string,
  { summary, takes, flags, notes }: Command,
): string {
  const rows = Object.entries(flags).map((
    [flag, { value, help, repeatable }],
  ) => [
    `--${flag}${value ? ` ${value}` : ""}`,
    repeatable ? `${help} (repeatable)` : help,
  ]);
  const usage = ["Usage: tickbird", name, takes, "[flags]"].filter(Boolean)
    .join(" ");
  return [usage, summary, columns(rows, "  "), notes].filter(Boolean).join(
    "\n\n",
  );
}

/** Parses a command's words and runs it. */
export async function invoke(
  name: string,
  { command, words }: { command: Command; words: string[] },
): Promise<void> {
  const misuse = (fault: string): Problem =>
    new Problem("invalid", `${fault}; see tickbird ${name} --help`);
  const options = Object.fromEntries(
    Object.entries(command.flags).map((
      [flag, { value, repeatable = false }],
    ) => [
      flag,
      { type: value ? "string" : "boolean", multiple: repeatable } as const,
    ]),
  );
  let parsed: { values: object; positionals: string[] };
  try {
    parsed = parseArgs({ args: words, options, allowPositionals: true });
  } catch (error) {
    const [fault = ""] = Problem.from(error).message.split(/\.\s/);
    const [, flag] = /'(--\S+)' argument is ambiguous/.exec(fault) ?? [];
    throw misuse(
      flag
        ? `${flag} needs a value, and one that starts with a dash is written as ${flag}=-VALUE`
        : fault,
    );
  }
  const wanted = command.takes?.split(" ") ?? [];
  const { values, positionals } = parsed;
  const missing = wanted[positionals.length];
  if (missing && !missing.startsWith("[")) {
    throw misuse(`${missing} is missing`);
  }
  if (positionals.length > wanted.length && !command.takes?.includes("...")) {
    throw misuse(`${positionals[wanted.length]} is not expected`);
  }
  await command.run(values as ValuesOf<Flags>, positionals);
}
