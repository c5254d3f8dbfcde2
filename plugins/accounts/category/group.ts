import {
  category,
  type Item,
  type Renderers,
  type Sequence,
  ui,
  writeSequence,
} from "@tickbird/sdk";
import type { GroupEntry } from "../system/account_files.ts";
import {
  type Accounts,
  readAccounts,
  WATCHED_FILES,
} from "../system/accounts.ts";
import { USERS } from "./user_account.ts";

export const GROUPS = "GroupCategory";

/** Everyone in the group: its members, and those whose primary group it is. */
const EVERYONE: Sequence = { count: "userCount", prefix: "user" };

function itemOf(group: GroupEntry, accounts: Accounts): Item {
  const { name, gid, members } = group;
  const isAdmin = accounts.isAdminGroup(name);
  const everyone = [
    ...new Set([...members, ...accounts.primaryUsersOf(group)]),
  ];
  const isPersonal = accounts.users.get(name)?.gid === gid &&
    everyone.length === 1;
  const isOrdinary = accounts.isOrdinary("GID", gid);
  return {
    selector: name,
    attrs: {
      ...{ name, gid, members: members.join(", ") },
      kind: isAdmin || (isOrdinary && !isPersonal)
        ? "shared"
        : isOrdinary
        ? "personal"
        : "system",
      role: isAdmin ? "administrator" : "standard",
      ...writeSequence(EVERYONE, everyone),
    },
  };
}

export const GroupCategory = category({
  watch: WATCHED_FILES,
  async load(system) {
    const accounts = await readAccounts(system);
    return accounts.groups.values().map((group) => itemOf(group, accounts))
      .toArray();
  },
  associations: { [USERS]: { parentLists: EVERYONE } },
});

export const GroupCategoryAdditionalInfoRenderer: Renderers = {
  renderAdditionalInfo: ({ selector }, { resources }) =>
    ui.section(
      resources.getString("Group.users"),
      ui.itemTable(USERS, { category: GROUPS, selector }),
    ),
};

const KINDS = ["shared", "personal", "system"];

/** In a tree, the groups that say something about people come first. */
export const GroupOrder: Renderers = {
  compare: (a, b) =>
    KINDS.indexOf(`${a.attrs.kind}`) - KINDS.indexOf(`${b.attrs.kind}`),
};
