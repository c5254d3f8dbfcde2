// From a manifest's `file` and a call's values to the jobs that the helper does on that file.
import { existsSync } from "node:fs";
import { posix } from "node:path";
import {
  type Command,
  type File,
  type Invocation,
  PLACEHOLDER,
} from "../../../plugins/sdk/manifest_command.ts";
import { Problem, type ProblemCode } from "../../../plugins/sdk/problem.ts";
import { isWithin } from "../../shared/basics/within.ts";
import type { Params } from "../../shared/messages/values.ts";
import {
  EXIT,
  type Found,
  type Helper,
  type Job,
  type Place,
} from "../helpers/jobs.ts";
import { gidsOfUser } from "../identities/name_service.ts";
import { capture } from "../programs/execute.ts";
import { MACHINE, type Target } from "../target/target.ts";
import { typeOf } from "./param_types.ts";
import { partsOf } from "./param_value.ts";
import { idsFor, requireProgram } from "./program.ts";
import { fillTemplate } from "./template.ts";

export interface FileCall {
  readonly name: string;
  readonly params: Params;
  readonly target: Target;
  /** Tickbird's own folders, which no manifest opens. */
  readonly closed: readonly string[];
}

export type FileCommand = Command & { readonly file: File };

export const isFileCommand = (
  command: Command | undefined,
): command is FileCommand => !!command?.file;

const CODE_OF: Readonly<Record<number, ProblemCode>> = {
  [EXIT.changed]: "conflict",
  [EXIT.rejected]: "invalid",
  [EXIT.forbidden]: "forbidden",
};

/** Validates the values, and puts them into some words of the manifest. */
function fill(
  command: Command,
  words: Pick<Invocation, "program" | "args">,
  call: FileCall,
): readonly string[] {
  const candidate = {
    type: "choice",
    choices: ["{candidate}"],
    optional: true,
    adminOnly: false,
  } as const;
  return fillTemplate(
    {
      ...command,
      ...words,
      params: {
        candidate: { ...candidate, choices: [...candidate.choices] },
        ...command.params,
      },
    },
    // The words are taken as they are under `--root` too, with `{root}` for the tree.
    {
      ...call,
      params: { candidate: "{candidate}", ...call.params },
      target: { ...call.target, aim: MACHINE.aim },
    },
  ).argv;
}

/** The file's path within the target, and the folder in it that the manifest alone decides. */
export function pathOf(
  command: FileCommand,
  call: FileCall,
): Pick<Place, "path" | "fixed"> {
  const template = command.file.path;
  const [, path = ""] = fill(command, { program: "", args: [template] }, {
    ...call,
    target: MACHINE,
  });
  let fixed = posix.dirname(`${template.replace(/\{.*/s, "")}x`);
  for (const { 1: key = "", index } of template.matchAll(PLACEHOLDER)) {
    const param = command.params[key];
    const folder = param && typeOf(param).folder?.(param);
    if (folder && index === 0) fixed = posix.resolve(folder);
    if (
      !folder && partsOf(call.params[key]).some((value) => value.includes("/"))
    ) {
      throw new Problem(
        "invalid",
        `Cannot run ${call.name}: its parameter ${key} holds a slash`,
      );
    }
  }
  const isPlain = path === posix.resolve("/", path) && path !== fixed &&
    isWithin(path, fixed) && !/\p{Cc}/u.test(path);
  if (!isPlain) {
    throw new Problem(
      "invalid",
      `Cannot run ${call.name}: its values do not make a plain path under ${fixed}`,
    );
  }
  if (
    call.closed.some((folder) => isWithin(call.target.prefix + path, folder))
  ) {
    throw new Problem(
      "forbidden",
      `Cannot run ${call.name}: Tickbird's own files are closed to plugins`,
    );
  }
  return { path, fixed };
}

export async function placeOf(
  command: FileCommand,
  call: FileCall,
): Promise<Place> {
  const { target, params } = call;
  const where = pathOf(command, call);
  const [user] = partsOf(params[command.runAs ?? ""]);
  const ids = await idsFor(user, call);
  const groups = ids && user && target.sharesAccounts
    ? await gidsOfUser(user)
    : undefined;
  // The owning program knows only this machine's files.
  const owner = target.prefix ? undefined : command.file.through;
  if (owner) requireProgram([owner.program]);
  const wordsTo = (verb: "read" | "write" | "remove"): readonly string[] =>
    owner
      ? fill(command, { program: owner.program, args: owner[verb] }, call)
      : [];
  return {
    ...where,
    prefix: target.prefix,
    closed: call.closed,
    ids: ids && { uid: ids.uid, gid: ids.gid, groups },
    through: owner &&
      {
        read: wordsTo("read"),
        write: wordsTo("write"),
        remove: wordsTo("remove"),
        absent: owner.absent,
      },
  };
}

/** The checker's words. Under `--root` there are none if it is not installed, or would judge the real machine. */
export function checkerOf(
  command: FileCommand,
  call: FileCall,
): readonly string[] | undefined {
  const { check } = command.file;
  if (!check) return undefined;
  const isAimed = /\{(candidate|root)\}/.test(check.args.flat().join());
  if (call.target.prefix && !(isAimed && existsSync(check.program))) {
    return undefined;
  }
  requireProgram([check.program]);
  return fill(command, check, call);
}

/** What it means that the helper failed. A checker may quote the file, so of a secret one nothing is repeated. */
export function problemOfHelper(
  { exitCode = -1, output = "" }: { exitCode?: number; output?: string },
  { secret, field }: { secret: boolean; field?: string },
): Problem {
  const said = secret ? output.replace(/(rejects this):.*/s, "$1") : output;
  const isRejected = exitCode === EXIT.rejected;
  return new Problem(
    CODE_OF[exitCode] ?? "failed",
    said.trim() || "The file's helper was killed",
    {
      field: isRejected ? field : undefined,
    },
  );
}

/** Has the helper do a job that changes nothing, and gives what it printed. */
export async function ask(
  helper: Helper,
  job: Job,
  about: Parameters<typeof problemOfHelper>[1],
): Promise<string> {
  const { exitCode, stdout, stderr } = await capture(helper.doing(job), 60);
  if (exitCode === 0) return stdout;
  throw problemOfHelper({ exitCode, output: stderr }, about);
}

export async function readAt(place: Place, helper: Helper): Promise<Found> {
  return JSON.parse(
    await ask(helper, { job: "read", ...place }, { secret: false }),
  );
}
