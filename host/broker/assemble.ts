import { join } from "node:path";
import type { Manifest } from "../../plugins/sdk/manifest.ts";
import type { Stage } from "../launch/stage.ts";
import { Approvals } from "../registry/approvals.ts";
import { accountReview, departureWatch } from "./rights/account_review.ts";
import { Audit } from "./state/audit.ts";
import { builtIns as makeBuiltIns } from "./programs/built_ins.ts";
import type { FrontOptions, FrontProcess } from "./front_process.ts";
import { Grants } from "./rights/grants.ts";
import { Identities } from "./rights/identities.ts";
import { IDENTITY_FILES } from "./rights/identity_files.ts";
import { Keys } from "./sessions/keys.ts";
import { Plugins, type PluginSources } from "./plugins/plugins.ts";
import { queryRunner } from "./programs/query.ts";
import { Runs } from "./runs/runs.ts";
import { frontHandlers } from "./front_handlers.ts";
import { Sessions } from "./sessions/sessions.ts";
import { SignIn } from "./sessions/sign_in.ts";
import { NUDGE_FILE, type State } from "./state/state.ts";
import { wallBuilder } from "./plugins/walls.ts";
import { Watchers } from "./watchers.ts";

export interface Materials {
  readonly state: State;
  readonly stage: Stage;
  readonly sources: PluginSources;
  /** The name of whoever started the server. */
  readonly starter: string;
  readonly root?: string;
  readonly allowDispatcher: boolean;
}

/** Makes the broker's parts and connects them. What must be ended goes into `held`. */
export function assemble(
  {
    state: { database, folder },
    stage,
    sources,
    starter,
    root,
    allowDispatcher,
  }: Materials,
  { held, front }: {
    held: AsyncDisposableStack;
    front: () => FrontProcess | undefined;
  },
): FrontOptions & { signIn: SignIn } {
  const watchers = new Watchers();
  const rightsChanged = (): void => front()?.peer.notify("rightsChanged", {});
  const runChanged = (id: string): void =>
    front()?.peer.notify("runChanged", { id });
  const announcing = <Args extends unknown[]>(
    name: `tickbird:${string}`,
    tell: (...args: Args) => void,
  ) =>
  (...args: Args): void => {
    tell(...args);
    watchers.announce(name);
  };

  const audit = new Audit(
    database,
    announcing("tickbird:activity", runChanged),
  );
  const grants = new Grants(
    database,
    announcing("tickbird:grants", rightsChanged),
  );
  const keys = new Keys(database, announcing("tickbird:keys", rightsChanged));
  const onChange = announcing(
    "tickbird:plugins",
    (changed: readonly string[]) => front()?.pluginsChanged(changed),
  );
  const plugins = held.use(
    new Plugins({
      sources,
      stage,
      watchers,
      onChange,
      approvals: new Approvals(database),
    }),
  );
  const manifestOf = (name: string): Manifest => plugins.get(name).manifest;
  audit.markInterrupted();

  const identities = new Identities();
  const sessions = new Sessions({
    identities,
    grants,
    onChange: rightsChanged,
  });
  const signIn = new SignIn({
    sessions,
    identities,
    keys,
    audit,
    starter,
    pamHelper: stage.pamHelper,
  });
  const builtIns = makeBuiltIns({
    audit,
    grants,
    keys,
    identities,
    plugins,
    root,
  });
  const runQuery = queryRunner(builtIns, root);
  const runs = new Runs({
    audit,
    grants,
    sessions,
    signIn,
    manifestOf,
    root,
    builtIns,
    onOutput: runChanged,
  });
  held.defer(() => runs.close());

  const review = accountReview({
    sessions,
    identities,
    grants,
    keys,
  });
  const noteDepartures = departureWatch(grants, keys);
  for (const path of [...IDENTITY_FILES, "tickbird:grants", "tickbird:keys"]) {
    held.use(watchers.watch(path, noteDepartures));
  }
  for (const path of IDENTITY_FILES) held.use(watchers.watch(path, review));
  // Accounts may have come and gone while no server ran.
  noteDepartures();
  review();
  held.use(
    watchers.watch(
      join(folder, NUDGE_FILE),
      announcing("tickbird:activity", () => plugins.refreshSoon()),
    ),
  );

  const enclose = wallBuilder(stage);
  // Tries the walls now, so that the first visitor does not wait for that.
  const tried = enclose({
    place: stage.frontPlace,
    read: [],
    needsNetwork: false,
  });
  held.defer(async () => void await tried);

  return {
    ...{ stage, watchers, runQuery, root, plugins, signIn },
    closed: [Deno.realPathSync(folder), stage.folder],
    enclose,
    handlers: frontHandlers({
      audit,
      runs,
      sessions,
      signIn,
      runQuery,
      plugins,
      allowDispatcher,
    }),
  };
}
