// The built-ins that list and end sessions.
import type { LastSignIns } from "../sessions/last_sign_ins.ts";
import type { Sessions } from "../sessions/sessions.ts";
import { type BuiltInGroup, requireAdministrator } from "./built_in.ts";

export function sessionBuiltIns(
  sessions: Sessions,
  lastSignIns: LastSignIns,
): BuiltInGroup {
  return {
    queries: {
      "tickbird:sessions": { run: () => sessions.list() },
      "tickbird:lastSignIns": { run: () => lastSignIns.all() },
    },
    commands: {
      "tickbird:endSession": {
        permit(actor, [id]) {
          const session = sessions.list().find((one) => one.id === id);
          // A session that has ended by itself meanwhile needs no right.
          if (session && session.user !== actor.rights.name) {
            requireAdministrator(actor);
          }
        },
        run: ([id]) => sessions.end((session) => session.id === id),
      },
    },
  };
}
