import { Problem } from "../../plugins/sdk/problem.ts";
import type { Params } from "../../plugins/sdk/system.ts";
import { holds, type Rights, SOME_ITEM } from "../wire/rights.ts";
import { type BuiltIns, runBuiltIn } from "./built_ins.ts";
import { capture, type Captured } from "./execute.ts";
import type { LoadedPlugin } from "./plugins.ts";
import { isBuiltIn, programFor } from "./program.ts";

export interface QueryRequest {
  readonly name: string;
  readonly params: Params;
  /** The person whom the plugin is serving, if it is serving one. */
  readonly rights?: Rights;
}

export type RunQuery = (
  plugin: LoadedPlugin,
  request: QueryRequest,
) => Promise<Captured>;

/** Runs the read-only programs that manifests declare. */
export function queryRunner(
  builtIns: BuiltIns,
  root: string | undefined,
): RunQuery {
  return async ({ manifest, staged }, { name, params, rights }) => {
    const { queries } = manifest.permissions;
    const query = Object.hasOwn(queries, name) ? queries[name] : undefined;
    if (!query) {
      throw new Problem(
        "forbidden",
        `The manifest of ${manifest.name} has no query ${name}`,
      );
    }
    const { privilege } = query;
    if (
      privilege &&
      !(rights && holds(rights, privilege, { manifest, item: SOME_ITEM }))
    ) {
      throw new Problem(
        "forbidden",
        `The query ${name} needs the privilege ${privilege}`,
      );
    }
    // Nobody confirms a query, so it has no more power than the plugin unless the manifest asks.
    const id = query.asRoot ? undefined : (await staged()).place.id;
    const program = await programFor(query, {
      name,
      params,
      root,
      id,
      killable: true,
    });
    if (isBuiltIn(program.argv)) {
      return runBuiltIn(builtIns.queries, program.argv);
    }
    return capture(program, query.timeoutSeconds);
  };
}
