import type { Query, Template } from "../../../plugins/sdk/manifest_command.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { isBuiltIn } from "../../shared/basics/built_in.ts";
import { own } from "../../shared/basics/own.ts";
import { holds, type Rights, SOME_ITEM } from "../../shared/messages/rights.ts";
import { type BuiltIns, runBuiltIn } from "../plans/built_ins.ts";
import { capture, type Captured, type Program } from "../programs/execute.ts";
import { captureHead } from "../programs/head.ts";
import { accountByName, gidsOfUser } from "../identities/name_service.ts";
import type { LoadedPlugin } from "../plugin_store/plugins.ts";
import {
  type Ids,
  programFor,
  withoutSetpriv,
} from "../invocations/program.ts";
import { MACHINE, type Target } from "../target/target.ts";
import type { Params } from "../../shared/messages/values.ts";
import type { Eyes } from "../runs/looks.ts";
import { typeOf } from "../invocations/param_types.ts";
import { powerlessUid } from "../invocations/bus_clients.ts";
import { atLowPriority } from "../programs/low_priority.ts";
import { reusing } from "./reused_answers.ts";
import type { Helper } from "../helpers/jobs.ts";

interface QueryRequest {
  readonly name: string;
  readonly params: Params;
  /** The person whom the plugin is serving, if it is serving one. */
  readonly rights?: Rights;
}

interface Means {
  readonly target: Target;
  readonly helper: Helper;
}

export type RunQuery = (
  plugin: LoadedPlugin,
  request: QueryRequest,
) => Promise<Captured>;

/**
 * The ids for a query that runs as the viewer. An administrator's runs as root, since they could
 * use sudo anyway.
 */
async function viewerIds(
  name: string,
  rights: Rights | undefined,
): Promise<Ids | undefined> {
  if (rights?.isAdministrator) return undefined;
  const account = rights && await accountByName(rights.name);
  const canBecomeViewer = Deno.uid() === 0 || Deno.uid() === account?.uid;
  if (!account || !canBecomeViewer) {
    throw new Problem(
      "forbidden",
      `The query ${name} runs as the person who is signed in, and this server cannot do that`,
    );
  }
  return { ...account, groups: await gidsOfUser(account.name) };
}

/** Whether a query reads the running machine, whichever tree is administered. */
function ignoresTree({ underRoot, args, stdin, runAs }: Template): boolean {
  return Array.isArray(underRoot) && underRoot.length === 0 && !runAs &&
    ![...args.flat(), stdin].some((text) => text?.includes("{root}"));
}

/** A query of the manifest, its process, and the tree that it reads. Throws if it may not run. */
async function prepare(
  { manifest, staged }: LoadedPlugin,
  { name, params, rights, isStream, target, helper }: QueryRequest & Means & {
    isStream: boolean;
  },
): Promise<{ query: Query; program: Program; prefix: string }> {
  const query = own(manifest.permissions.queries, name);
  if (!query) {
    throw new Problem(
      "forbidden",
      `The manifest of ${manifest.name} has no query ${name}`,
    );
  }
  if (!!query.stream !== isStream) {
    const how = isStream
      ? "is not a stream, so use query()"
      : "is a stream, so use stream()";
    throw new Problem("forbidden", `The query ${name} ${how}`);
  }
  const { privilege } = query;
  const isAllowed = !privilege ||
    (!!rights && holds(rights, privilege, { manifest, item: SOME_ITEM }));
  if (!isAllowed) {
    throw new Problem(
      "forbidden",
      `The query ${name} needs the privilege ${privilege}`,
    );
  }
  // Nobody confirms a query, so it has no more power than the plugin unless the manifest asks.
  const id = query.asRoot ? undefined : (await staged()).place.id;
  const pluginIds = id === undefined
    ? undefined
    : { uid: await powerlessUid(query.program, id), gid: id };
  const aimedAt = ignoresTree(query) ? MACHINE : target;
  const program = await programFor(query, {
    name,
    params,
    target: aimedAt,
    ids: query.asViewer ? await viewerIds(name, rights) : pluginIds,
    killable: true,
    utc: true,
    helper,
  });
  return { query, program, prefix: aimedAt.prefix };
}

/** The process for a stream, under the rules of any other query. */
export async function streamProgram(
  plugin: LoadedPlugin,
  request: Omit<QueryRequest, "rights"> & Means,
): Promise<Program> {
  const { query, program } = await prepare(plugin, {
    ...request,
    isStream: true,
  });
  return query.lowPriority ? atLowPriority(program) : program;
}

/** Runs the read-only programs that manifests declare. */
export function queryRunner(builtIns: BuiltIns, means: Means): RunQuery {
  return async (plugin, request) => {
    const { name, params } = request;
    const { query, program, prefix } = await prepare(plugin, {
      ...request,
      ...means,
      isStream: false,
    });
    if (isBuiltIn(program.argv[0])) {
      return runBuiltIn(builtIns.queries, program.argv);
    }
    const lines = query.maxLines && params[query.maxLines];
    const seconds = query.timeoutSeconds;
    const { reuse, lowPriority } = query;
    const started = lowPriority ? atLowPriority(program) : program;
    const result = await reusing(
      { reuse, asked: { program, params }, prefix },
      () =>
        lines
          ? captureHead(started, { lines: +lines, seconds, query: name })
          : capture(started, seconds, name),
    );
    const stderr = withoutSetpriv(result.stderr, `permissions.queries.${name}`);
    return { ...result, stderr };
  };
}

/** Runs a command's `look` query. The plan has been approved, so the query's own privilege is not asked for. */
export function lookRunner(
  runQuery: RunQuery,
  plugin: () => LoadedPlugin,
): Eyes["query"] {
  return async (name, params) => {
    const taken = own(plugin().manifest.permissions.queries, name)?.params ??
      {};
    const given = Object.fromEntries(
      Object.entries(params).filter(([key]) =>
        own(taken, key) && !typeOf(taken[key])?.isSecret
      ),
    );
    const rights = { name: "", isAdministrator: true, grants: [] };
    const { exitCode, stdout } = await runQuery(plugin(), {
      name,
      params: given,
      rights,
    });
    return { given, answer: `${exitCode} ${stdout}` };
  };
}
