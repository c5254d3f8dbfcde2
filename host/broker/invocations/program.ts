// From a manifest's template to the process that the broker starts.
import { existsSync } from "node:fs";
import type { Template } from "../../../plugins/sdk/manifest_command.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { isBuiltIn } from "../../shared/basics/built_in.ts";
import type { Program } from "../programs/execute.ts";
import { partsOf, valuesOf } from "./param_value.ts";
import { hashPassword } from "./password_hash.ts";
import { type FillOptions, fillTemplate } from "./template.ts";
import { typeOf } from "./param_types.ts";
import { withoutLinksIn } from "./links.ts";

const ROOT = { name: "root", home: "/root" };
const PROXY_VARIABLES = ["http", "https", "ftp", "all", "no"]
  .flatMap((scheme) => [`${scheme}_proxy`, `${scheme.toUpperCase()}_PROXY`]);
/** What these do would be lost with a mount namespace of their own. */
const MOUNTS = /\/(u?mount|fusermount3?|mount\.\w+)$/;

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
  readonly name?: string;
  readonly home?: string;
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
  /** Whether it runs in UTC, as one must whose times are parsed. */
  readonly utc: boolean;
  /** Whom to run as, unless the template names a user. */
  readonly ids?: Ids;
}

/** Throws if a value leads outside its parameter's folder. Gives the folders where a link could yet make it. */
export async function requireConfined(
  template: Template,
  { name, params, target }: Omit<FillOptions, "reveal">,
): Promise<string[]> {
  const openFolders: string[] = [];
  for (const { key, param, value } of valuesOf(template, params)) {
    const { fault, openFolder } =
      await typeOf(param).confine?.(value, param, target) ?? {};
    if (fault) {
      throw new Problem(
        "forbidden",
        `Cannot run ${name}: its parameter ${key} ${fault}`,
      );
    }
    if (openFolder) openFolders.push(openFolder);
  }
  return openFolders;
}

/** The variables that it would have in that user's shell. A proxy's address may hold a password, so only root gets it. */
function environmentFor(
  ids: Ids | undefined,
  utc: boolean,
): Record<string, string> {
  const inherited = ids ? [] : PROXY_VARIABLES;
  const { name, home } = ids ??
    (Deno.uid() === 0
      ? ROOT
      : { name: Deno.env.get("USER"), home: Deno.env.get("HOME") });
  const variables = {
    ...Object.fromEntries(
      inherited.map((variable) => [variable, Deno.env.get(variable)]),
    ),
    ...{ HOME: home, USER: name, LOGNAME: name },
    TZ: utc ? "UTC" : Deno.env.get("TZ"),
  };
  return Object.fromEntries(
    Object.entries(variables).filter((pair): pair is [string, string] =>
      !!pair[1]
    ),
  );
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
  // Checking the path is not enough for root, because a link can be planted a moment afterwards.
  const openFolders = await requireConfined(template, options);
  const followsAsRoot = !ids && Deno.uid() === 0 &&
    !MOUNTS.test(program.argv[0] ?? "");
  return {
    ...program,
    env: environmentFor(ids, options.utc),
    argv: [
      ...flags.length ? ["setpriv", ...flags] : [],
      ...withoutLinksIn(followsAsRoot ? openFolders : []),
      ...program.argv,
    ],
  };
}
