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
import { withoutLinksIn } from "../files/links.ts";
import type { Helper } from "../helpers/jobs.ts";
import type { Params } from "../../shared/messages/values.ts";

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

/** Rewords the complaint of `setpriv`, which starts the program, to name this key of the manifest. */
export function withoutSetpriv(output: string, key: string): string {
  return output.replace(
    /^setpriv: failed to execute (.*): (.*)/,
    (_, program, reason) =>
      `${program} cannot be started by the user that the manifest's ${key} runs as: ${reason}`,
  );
}

export interface Ids {
  readonly uid: number;
  readonly gid: number;
  readonly groups?: readonly number[];
  readonly name?: string;
  readonly home?: string;
}

/** Whom a program runs as, if not as the broker. */
export async function idsFor(
  user: string | undefined,
  { target, ids }: Pick<ProgramOptions, "target" | "ids">,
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
  readonly helper: Helper;
  /** Whom to run as, unless the template names a user. */
  readonly ids?: Ids;
}

/**
 * Throws if a value leads outside its parameter's folder. Otherwise it gives the folders where a link
 * could yet make it do so, and the values in a form that needs no link there.
 */
export async function requireConfined(
  template: Template,
  { name, params, target }: Omit<FillOptions, "reveal">,
): Promise<{ openFolders: string[]; params: Params }> {
  const openFolders: string[] = [];
  const directly = { ...params };
  for (const { key, param, value } of valuesOf(template, params)) {
    const { fault, openFolder, direct } =
      await typeOf(param).confine?.(value, param, target) ?? {};
    if (fault) {
      throw new Problem(
        "forbidden",
        `Cannot run ${name}: its parameter ${key} ${fault}`,
      );
    }
    if (!openFolder) continue;
    openFolders.push(openFolder);
    directly[key] = direct;
  }
  return { openFolders, params: directly };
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
  const [user] = partsOf(options.params[template.runAs ?? ""]);
  if (template.request) {
    const [method = "", socket = "", path = ""] = program.argv;
    // A service's socket is usually root's, and a query can only send it a GET.
    const ids =
      user === undefined && !("asViewer" in template && template.asViewer)
        ? undefined
        : await idsFor(user, options);
    return options.helper.doing({
      job: "request",
      method,
      socket,
      path,
      body: program.stdin,
      ids,
    });
  }
  requireProgram(program.argv);
  if (isBuiltIn(program.argv[0])) return program;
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
  const { openFolders, params } = await requireConfined(template, options);
  const mounts = ("mounts" in template && template.mounts) ||
    MOUNTS.test(program.argv[0] ?? "");
  const isGuarded = openFolders.length > 0 && !ids && Deno.uid() === 0 &&
    !mounts;
  const { argv, stdin } = isGuarded
    ? fillTemplate(template, { ...options, params, reveal })
    : program;
  return {
    stdin,
    env: environmentFor(ids, options.utc),
    argv: [
      ...flags.length ? ["setpriv", ...flags] : [],
      ...withoutLinksIn(isGuarded ? openFolders : []),
      ...argv,
    ],
  };
}
