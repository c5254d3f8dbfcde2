// The built-ins that make and revoke grants.
import { grant, revoke } from "../rights/delegation.ts";
import {
  expiryOf,
  hasExpired,
  requireFuture,
  splitExpiry,
} from "../rights/expiry.ts";
import { type BuiltInGroup, requireAdministrator } from "./built_in.ts";

export function grantBuiltIns(
  dependencies: Parameters<typeof grant>[1],
): BuiltInGroup {
  return {
    queries: {
      // The Forms of keys and tokens ask this too.
      "tickbird:describeExpiry": {
        run([when]) {
          const expires = expiryOf(when);
          return { expires, hasPassed: hasExpired({ expires }) };
        },
      },
    },
    commands: {
      "tickbird:grantPrivilege": {
        permit(actor, args) {
          requireAdministrator(actor);
          requireFuture(splitExpiry(args).when);
        },
        run: (args) => grant(args, dependencies),
      },
      "tickbird:revokePrivilege": {
        permit: requireAdministrator,
        run: (args) => revoke(args, dependencies),
      },
    },
  };
}
