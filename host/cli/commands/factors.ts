// These commands work on the state itself, so they need no server, and no way of signing in.
import { userInfo } from "node:os";
import { join, resolve } from "node:path";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { Audit } from "../../broker/database/audit.ts";
import { NUDGE_FILE, openState } from "../../broker/database/state.ts";
import { FACTORS } from "../../broker/factors/factors.ts";
import { removeRecord } from "../../broker/target/account_records.ts";
import { STATE_FLAG } from "../client/connect.ts";
import { whoRanSudo } from "../client/sign_in.ts";
import { defineCommand } from "../console/command.ts";
import { print } from "../console/terminal.ts";
import { defaultStateFolder } from "../places/paths.ts";
import { Journal } from "../../broker/os/journal.ts";

export const commands = {
  "factors reset": defineCommand({
    summary:
      "Removes someone's authenticator app, passkeys and recovery codes.",
    takes: "USER",
    flags: STATE_FLAG,
    run({ state: folder = defaultStateFolder() }, [user = ""]) {
      using state = openState(resolve(folder), { asServer: false });
      if (!removeRecord(state.database, { kind: FACTORS, user })) {
        throw new Problem(
          "notFound",
          `${user} has no second factor in ${state.folder}`,
        );
      }
      const detail = `by ${
        whoRanSudo() ?? userInfo().username
      }, on the command line`;
      using events = new Audit(state.database, () => {}, new Journal()).events;
      events.note({
        kind: "factorsReset",
        user,
        address: "",
        detail,
      });
      Deno.writeTextFileSync(join(state.folder, NUDGE_FILE), `${Date.now()}`, {
        mode: 0o600,
      });
      print(
        `${user} has no second factor now. End their sessions too if a device was stolen.`,
      );
    },
  }),
};
