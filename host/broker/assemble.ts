import { join } from "node:path";
import type { Manifest } from "../../plugins/sdk/manifest.ts";
import type { Stage } from "./confinement/stage.ts";
import { Approvals } from "./plugin_store/approvals.ts";
import { accountReview, departureWatch } from "./sessions/account_review.ts";
import { Audit } from "./database/audit.ts";
import { builtIns as makeBuiltIns } from "./plans/built_ins.ts";
import type { FrontOptions, FrontProcess } from "./children/front_process.ts";
import { Grants } from "./rights/grants.ts";
import { Identities } from "./identities/identities.ts";
import { IDENTITY_FILES } from "./identities/identity_files.ts";
import { expiryWatch } from "./sessions/endings.ts";
import { Keys } from "./sessions/keys.ts";
import { Plugins, type PluginSources } from "./plugin_store/plugins.ts";
import { lookRunner, queryRunner } from "./children/query.ts";
import { Runs } from "./runs/runs.ts";
import { frontHandlers } from "./children/front_handlers.ts";
import { SignIn } from "./sessions/sign_in.ts";
import { NUDGE_FILE, type State } from "./database/state.ts";
import { wallBuilder } from "./confinement/walls.ts";
import { Watchers } from "./files/watchers.ts";
import type { Target } from "./target/target.ts";
import { withCoveredItems } from "./rights/delegation.ts";
import { Problem } from "../../plugins/sdk/problem.ts";
import { ShortNames } from "./plugin_store/short_names.ts";
import { AdminGroups } from "./identities/admin_groups.ts";
import { followAccounts } from "./target/follow_accounts.ts";
import { Scopes } from "./programs/scopes.ts";
import { keyOf } from "./identities/name_service.ts";
import { Helper } from "./helpers/jobs.ts";
import { Probations } from "./runs/probations.ts";
import type { BrokerSettings } from "./settings.ts";
import { sessionBuiltIns } from "./plans/session_built_ins.ts";
import { assembleSignIn } from "./assemble_sign_in.ts";
import { journalFor } from "./os/journal.ts";
import type { BuiltInGroup } from "./plans/built_in.ts";

/** A change to these may demote someone. Files that they include from elsewhere are noticed at the next request. */
const ROOT_RULES = ["/etc/sudoers", "/etc/sudoers.d", "/etc/doas.conf"];

export interface Materials {
  readonly state: State;
  readonly stage: Stage;
  /** The folder that holds the built bundles. */
  readonly built: string;
  readonly sources: PluginSources;
  /** The name of whoever started the server. */
  readonly starter: string;
  readonly target: Target;
  readonly adminGroups: readonly string[];
  readonly allowDispatcher: boolean;
  readonly settings: BrokerSettings;
  readonly moreBuiltIns?: readonly BuiltInGroup[];
}

/** Makes the broker's parts and connects them. What must be ended goes into `held`. */
export function assemble(
  {
    state: { database, folder },
    stage,
    built,
    sources,
    starter,
    target,
    allowDispatcher,
    adminGroups,
    settings,
    moreBuiltIns = [],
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
    journalFor({ isThisMachine: target.sharesAccounts }),
  );
  held.use(audit.events);
  const grants = new Grants(
    database,
    announcing("tickbird:grants", rightsChanged),
  );
  const keys = new Keys(
    database,
    announcing("tickbird:keys", rightsChanged),
    () => watchers.announce("tickbird:keys"),
  );
  const onChange = announcing(
    "tickbird:plugins",
    (changed: readonly string[]) => {
      front()?.pluginsChanged(changed);
      // Which Items a grant covers depends on its plugin's manifest.
      if (changed.length > 0) rightsChanged();
    },
  );
  const plugins = held.use(
    new Plugins({
      sources,
      stage,
      watchers,
      onChange,
      shortNames: new ShortNames(database, sources.firstNames),
      approvals: new Approvals(database),
    }),
  );
  const manifestOf = (name: string): Manifest => plugins.get(name).manifest;
  const frontPeer = (): FrontProcess["peer"] => {
    const peer = front()?.peer;
    if (!peer) {
      throw new Problem("unavailable", "The web server is not running");
    }
    return peer;
  };

  const identities = new Identities(new AdminGroups(adminGroups));
  const holdings = { grants, keys, audit };
  // This comes before any watcher that writes, which would leave time for a namesake.
  const noteDepartures = departureWatch(holdings);
  for (const path of [...IDENTITY_FILES, "tickbird:grants", "tickbird:keys"]) {
    held.use(watchers.watch(path, noteDepartures));
  }
  const { people, lifetimes } = followAccounts({
    database,
    audit,
    target,
    watchers,
    held,
  });
  const { sessions, signIn, enrolment, lastSignIns } = assembleSignIn({
    ...{
      database,
      people,
      identities,
      keys,
      audit,
      stage,
      starter,
      settings,
      watchers,
    },
    grantsOf: async (identity) =>
      withCoveredItems(await grants.heldBy(identity, identities), plugins),
    onChange: rightsChanged,
  }, held);
  const builtIns = makeBuiltIns({
    audit,
    grants,
    keys,
    identities,
    plugins,
    target,
    groups: [sessionBuiltIns(sessions, lastSignIns), ...moreBuiltIns],
    statementsFor: (versions) => frontPeer().call("statementsFor", versions),
  });
  const helper = new Helper({ built, stateFolder: folder });
  const closed = [Deno.realPathSync(folder), stage.folder];
  const scopes = new Scopes(folder);
  const probations = held.use(
    new Probations({
      audit,
      builtIns,
      helper,
      scopes,
      target,
      lifetimes,
      watchers,
      stateFolder: folder,
    }),
  );
  const runQuery = queryRunner(builtIns, { target, helper });
  const runs = new Runs({
    audit,
    grants,
    sessions,
    signIn,
    manifestOf,
    target,
    builtIns,
    lifetimes,
    adminGroups: identities.adminGroups,
    stateFolder: folder,
    ...{ scopes, helper, closed, probations },
    lookWith: (plugin) => lookRunner(runQuery, () => plugins.get(plugin)),
    replan: (request) => frontPeer().call("replan", request),
    onOwner: (name) => void people.keep([keyOf("user", name)]),
    onOutput: runChanged,
  });
  held.defer(() => runs.close());

  const review = accountReview({ ...holdings, sessions, identities });
  const expiries = held.use(expiryWatch(holdings));
  for (const name of ["tickbird:grants", "tickbird:keys"]) {
    held.use(watchers.watch(name, expiries.review));
  }
  for (const path of [...IDENTITY_FILES, ...ROOT_RULES]) {
    held.use(watchers.watch(path, review));
  }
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
    ...{ stage, watchers, runQuery, target, plugins, signIn, helper, closed },
    enclose,
    handlers: frontHandlers({
      audit,
      runs,
      probations,
      sessions,
      signIn,
      enrolment,
      runQuery,
      plugins,
      allowDispatcher,
    }),
  };
}
