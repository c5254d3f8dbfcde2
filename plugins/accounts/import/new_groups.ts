// `newusers` makes a primary group that is not there yet, so a file in its format expects that.
import {
  oncePerRequest,
  Problem,
  type RunPriv,
  type Step,
  type UserContext,
} from "@tickbird/sdk";
import { accountsFor } from "../system/accounts.ts";
import { groupExists, vet } from "../task/checks.ts";
import { Id, NewName } from "../task/fields.ts";

export interface NewGroup {
  readonly name: string;
  readonly gid?: number;
}

/** Whether this machine or its directory has a group of this name or ID. */
export const isKnownGroup = oncePerRequest(groupExists);

/** Whether useradd makes a group of each user's name, which userdel then removes with the user. */
async function hasUserGroups(context: UserContext): Promise<boolean> {
  const { settings } = await accountsFor(context);
  return settings.get("USERGROUPS_ENAB")?.toLowerCase() === "yes";
}

/**
 * The primary group to give a user, and the group that must be made first, if any. A number that no
 * group has gives a group of the user's name. `earlier` holds those of the rows above.
 */
export async function primaryGroupFor(
  context: UserContext,
  { userName, group, earlier }: {
    userName: string;
    group: string;
    earlier: readonly NewGroup[];
  },
): Promise<{ group?: string; newGroup?: NewGroup }> {
  const made = earlier.find(({ name, gid }) =>
    name === group || `${gid}` === group
  );
  if (made) return { group: made.name };
  if (await isKnownGroup(context, group)) return { group };
  if (group === userName && await hasUserGroups(context)) return {};
  if (!/^\d+$/.test(group)) {
    vet(context, NewName, group);
    return { group, newGroup: { name: group } };
  }
  vet(context, Id, Number(group));
  const isTaken = (await accountsFor(context)).groups.has(userName) ||
    earlier.some(({ name }) => name === userName);
  if (isTaken) {
    throw new Problem(
      "conflict",
      context.resources.format("Error.groupExists", userName),
    );
  }
  return { group: userName, newGroup: { name: userName, gid: Number(group) } };
}

/** Chosen IDs go first, or an automatic one could take one of them. */
export async function stepsToMakeGroups(
  groups: readonly NewGroup[],
  context: UserContext & { runPriv: RunPriv },
): Promise<Step[]> {
  const { runPriv } = context;
  const goesWithUser = await hasUserGroups(context);
  return groups
    .toSorted((a, b) =>
      Number(a.gid === undefined) - Number(b.gid === undefined)
    )
    .map(({ name: group, gid }) =>
      runPriv("addGroup", { group, gid }, {
        undo: [
          // userdel has removed it if the user was ever made, and groupdel fails without it.
          ...gid !== undefined && goesWithUser
            ? [runPriv("restoreGroup", { group, gid })]
            : [],
          runPriv("removeNewGroup", { group }),
        ],
      })
    );
}
