// These commands work on the state itself, so they need no server. One that is running is told.
import { join, resolve } from "node:path";
import { userInfo } from "node:os";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { Audit } from "../../broker/database/audit.ts";
import { Journal } from "../../broker/os/journal.ts";
import {
  NUDGE_FILE,
  openState,
  type State,
} from "../../broker/database/state.ts";
import {
  bundledPluginFolders,
  defaultStateFolder,
  registriesWith,
} from "../places/paths.ts";
import { Approvals } from "../../broker/plugin_store/approvals.ts";
import { listed } from "../../broker/plugin_store/listing.ts";
import {
  offerOf,
  type Standing,
  standingNamed,
} from "../../broker/plugin_store/standing.ts";
import { readTrusted, survey } from "../../broker/plugin_store/survey.ts";
import { toWire, type WireProblem } from "../../shared/messages/values.ts";
import { defineCommand, type ValuesOf } from "../console/command.ts";
import { describePlugin } from "./plugin_description.ts";
import { ask, isInteractive, print, printJson } from "../console/terminal.ts";
import { findLocalServer } from "../places/local_server.ts";
import { statementsFor } from "../../front/permissions/statements.ts";

export const FLAGS = {
  state: { value: "DIR", help: "The server's state folder" },
  registry: {
    value: "DIR",
    help: "The server's registry; that of the running server unless set",
  },
} as const;

interface Installation extends Disposable {
  readonly state: State;
  readonly approvals: Approvals;
  readonly standings: Standing[];
  /** The registry that takes new plugins. */
  readonly registry: string;
}

function runningRegistry(stateFolder: string): string | undefined {
  try {
    return findLocalServer(stateFolder).registry;
  } catch {
    return undefined;
  }
}

export function openInstallation(flags: ValuesOf<typeof FLAGS>): Installation {
  const state = openState(resolve(flags.state ?? defaultStateFolder()), {
    asServer: false,
  });
  const approvals = new Approvals(state.database);
  const registries = registriesWith(
    flags.registry ?? runningRegistry(state.folder),
  );
  const standings = survey({
    trusted: readTrusted(bundledPluginFolders(), "bundled"),
    approved: approvals.all(),
    registries,
  });
  return {
    state,
    approvals,
    standings,
    registry: registries.at(-1) ?? "",
    [Symbol.dispose]: () => state[Symbol.dispose](),
  };
}

/**
 * Logs a change as a run of the built-in command that does the same, and then makes it. The Task
 * cannot be used, since there may be no server.
 */
function change(
  { state }: Installation,
  { title, argv, make }: { title: string; argv: string[]; make(): void },
): void {
  const audit = new Audit(state.database, () => {}, new Journal());
  const step = { command: title, argv };
  const who = {
    user: userInfo().username,
    address: "command line",
    plugin: "",
    task: "",
  };
  const subject = { category: "", selectors: argv.slice(1, 2) };
  const { id } = audit.add({
    ...who,
    title,
    subject,
    outcome: "running",
    steps: [{ ...step, state: "running" }],
  });
  const end = (problem?: WireProblem): void => {
    audit.report(id, {
      outcome: problem ? "failed" : "succeeded",
      problem,
      finished: new Date().toISOString(),
      steps: { 0: { ...step, state: problem ? "failed" : "done" } },
    });
    Deno.writeTextFileSync(join(state.folder, NUDGE_FILE), id, { mode: 0o600 });
  };
  try {
    make();
  } catch (error) {
    end(toWire(error));
    throw error;
  }
  end();
}

export const commands = {
  "plugin list": defineCommand({
    summary:
      "Lists the plugins, and what each third-party one may read, run and reach.",
    takes: "[NAME]",
    flags: { ...FLAGS, json: { help: "Print JSON" } },
    run(flags, [name]) {
      using installation = openInstallation(flags);
      const standings = name
        ? [standingNamed(installation.standings, name)]
        : installation.standings;
      if (flags.json) {
        return printJson({
          plugins: standings.map((one) => listed(one, statementsFor(one))),
        });
      }
      for (const standing of standings) {
        print(
          describePlugin(standing, {
            full: !!name || standing.origin !== "bundled",
          }),
        );
      }
    },
  }),
  "plugin approve": defineCommand({
    summary:
      "Shows what a plugin or its update asks for, and approves that very content.",
    takes: "NAME",
    flags: { ...FLAGS, yes: { help: "Do not ask" } },
    async run(flags, [wanted = ""]) {
      using installation = openInstallation(flags);
      const standing = standingNamed(installation.standings, wanted);
      const { name, state, offered, reason } = standing;
      if (state === "approved" && !offered && !reason) {
        return print(`${name} is already approved.`);
      }
      const copy = offerOf(standing);
      print(describePlugin(standing, { full: true }));
      print(`Hash: ${copy.hash}`);
      if (!flags.yes && !isInteractive()) {
        throw new Problem(
          "invalid",
          "Nothing was approved; give --yes to approve this",
        );
      }
      if (
        !flags.yes && !/^y(es)?$/i.test(await ask("Approve this? (yes, no)"))
      ) throw new Problem("conflict", "Nothing was approved");
      change(installation, {
        title: "Approve Plugin",
        argv: ["tickbird:approvePlugin", name, copy.hash],
        make: () => installation.approvals.put(copy),
      });
      print(`${name} is approved.`);
    },
  }),
  "plugin revoke": defineCommand({
    summary: "Stops a plugin, and takes its approval back.",
    takes: "NAME",
    flags: FLAGS,
    run(flags, [wanted = ""]) {
      using installation = openInstallation(flags);
      const { approvals, standings } = installation;
      const name = approvals.all().has(wanted)
        ? wanted
        : standingNamed(standings, wanted).name;
      if (!approvals.all().has(name)) {
        throw new Problem("conflict", `${name} has no approval to revoke`);
      }
      change(installation, {
        title: "Revoke Plugin",
        argv: ["tickbird:revokePlugin", name],
        make: () => approvals.remove(name),
      });
      print(`${name} is revoked.`);
    },
  }),
};
