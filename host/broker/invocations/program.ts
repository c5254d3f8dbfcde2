// From a manifest's template to the process that the broker starts.
import { existsSync } from "node:fs";
import type { Template } from "../../../plugins/sdk/manifest_command.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { isBuiltIn } from "../../shared/basics/built_in.ts";
import type { Program } from "../programs/execute.ts";
import { partsOf } from "./param_value.ts";
import { hashPassword } from "./password_hash.ts";
import { type FillOptions, fillTemplate } from "./template.ts";

export function requireProgram(argv: readonly string[]): void {
  const [program = ""] = argv;
  if (isBuiltIn(program) || existsSync(program)) return;
  const phrase = ["missingProgram", program];
  throw new Problem("unavailable", `${program} is not installed`, { phrase });
}

export interface Ids {
  readonly uid: number;
  readonly gid: number;
  readonly groups?: readonly number[];
}

/** Whom a program runs as, if not as the broker. */
async function idsFor(
  user: string | undefined,
  { target, ids }: ProgramOptions,
): Promise<Ids | undefined> {
  // A broker that is not root cannot become anyone else.
  if (Deno.uid() !== 0) return undefined;
  const owner = await target.owner();
  if (owner) return owner;
  if (user === undefined) return ids;
  const account = await target.account(user);
  if (!account) {
    throw new Problem(
      "notFound",
      `Cannot run as ${user}: there is no such user`,
    );
  }
  return account;
}

interface ProgramOptions extends Omit<FillOptions, "reveal"> {
  /** Whether it may be ended along with the broker. A change is left to finish instead. */
  readonly killable: boolean;
  /** Whom to run as, unless the template names a user. */
  readonly ids?: Ids;
}

/** The program with its secrets in place, set to run as the right user. */
export async function programFor(
  template: Template,
  options: ProgramOptions,
): Promise<Program> {
  const reveal = (secret: string, hashed: boolean): string =>
    hashed ? hashPassword(secret) : secret;
  const program = fillTemplate(template, { ...options, reveal });
  requireProgram(program.argv);
  if (isBuiltIn(program.argv[0])) return program;
  const [user] = partsOf(options.params[template.runAs ?? ""]);
  const ids = await idsFor(user, options);
  const flags = ids
    ? [
      `--reuid=${ids.uid}`,
      `--regid=${ids.gid}`,
      ids.groups?.length ? `--groups=${ids.groups}` : "--clear-groups",
      "--no-new-privs",
    ]
    : [];
  if (options.killable) flags.push("--pdeathsig=TERM");
  return flags.length
    ? { ...program, argv: ["setpriv", ...flags, ...program.argv] }
    : program;
}
