import {
  category,
  type Item,
  type Renderers,
  type Sequence,
  ui,
  writeSequence,
} from "@tickbird/sdk";
import type { PasswdEntry, ShadowEntry } from "../system/account_files.ts";
import {
  type Accounts,
  isLockDay,
  readAccounts,
  WATCHED_FILES,
} from "../system/accounts.ts";
import { isoDateOf, today } from "../system/days.ts";
import { lookUpUser } from "../system/look_up.ts";

export const USERS = "UserAccountCategory";

/** Every group that the user is in, the primary one first. */
const GROUPS: Sequence = { count: "groupCount", prefix: "group" };
/** From here on a maximum age means "never", as it does to `chage`. */
const ENDLESS_DAYS = 10_000;

/** The day from which the password must be changed, if there is one. */
export function passwordExpiryOf(
  { lastChange, maxDays }: ShadowEntry,
): number | undefined {
  const ages = lastChange && maxDays !== undefined && maxDays < ENDLESS_DAYS;
  return ages ? lastChange + maxDays : undefined;
}

function stateOf(shadow: ShadowEntry): string {
  const { password, expires, lastChange } = shadow;
  if (isLockDay(expires)) return "locked";
  if (expires && expires <= today()) return "expired";
  if (password.isEmpty) return "emptyPassword";
  if (!password.isSet) return "noPassword";
  if (password.isLocked) return "passwordLocked";
  return lastChange === 0 || (passwordExpiryOf(shadow) ?? Infinity) < today()
    ? "mustChange"
    : "active";
}

const dateOf = (day: number | undefined): string | undefined =>
  day ? isoDateOf(day) : undefined;

/** The comment as a name: `adduser` pads it with commas for fields that nobody fills. */
export function fullNameOf({ comment }: PasswdEntry): string {
  return comment.endsWith(",") ? comment.replace(/,+$/, "") : comment;
}

function itemOf(user: PasswdEntry, accounts: Accounts): Item {
  const { name, uid, gid, comment, home, shell } = user;
  const inFile = accounts.users.has(name);
  const shadow = inFile ? accounts.shadowOf(user) : undefined;
  const primaryGroup = accounts.primaryGroupOf(user);
  const others = accounts.groupsOf(user).filter((name) =>
    name !== primaryGroup
  );
  const groups = [primaryGroup, ...others];
  const isAdministrator = accounts.isAdministrator(user, groups);
  const isPerson = !inFile || uid === 0 || accounts.isOrdinary("UID", uid);
  const password = shadow?.password;
  // One literal with no spread in it: this runs for every account at every change.
  const attrs = {
    userName: name,
    fullName: fullNameOf(user),
    comment,
    uid,
    gid,
    primaryGroup,
    home,
    shell,
    kind: isPerson ? "person" : "system",
    role: isAdministrator ? "administrator" : isPerson ? "standard" : "system",
    source: inFile ? "local" : "directory",
    state: shadow && stateOf(shadow),
    hasPassword: password?.isSet,
    passwordLocked: password && password.isSet && password.isLocked,
    // Lets an undo see a new password on the day of the old one.
    passwordStamp: password?.isSet ? password.stamp : undefined,
    mustChange: shadow && shadow.lastChange === 0,
    expires: dateOf(isLockDay(shadow?.expires) ? undefined : shadow?.expires),
    passwordChanged: dateOf(shadow?.lastChange),
    passwordExpires: dateOf(shadow && passwordExpiryOf(shadow)),
    minDays: shadow?.minDays,
    maxDays: shadow?.maxDays,
    warnDays: shadow?.warnDays,
    inactiveDays: shadow?.inactiveDays,
  };
  return {
    selector: name,
    attrs: Object.assign(attrs, writeSequence(GROUPS, groups)),
  };
}

export const UserAccountCategory = category({
  watch: WATCHED_FILES,
  // Accounts expire at midnight, without any file changing.
  everySeconds: 600,
  async load(system) {
    const accounts = await readAccounts(system);
    return accounts.users.values().map((user) => itemOf(user, accounts))
      .toArray();
  },
  async find(system, name) {
    const user = await lookUpUser(system, name);
    return user?.name === name
      ? itemOf(user, await readAccounts(system))
      : undefined;
  },
  associations: { GroupCategory: { parentLists: GROUPS } },
});

/** Only a local account can be changed. */
export function isLocal({ attrs }: Item): boolean {
  return attrs.source === "local";
}

export const UserAccountRenderers: Renderers = {
  renderField: (item, { resources }) =>
    isLocal(item)
      ? ui.link(
        `item.SshKeysCategory/${item.selector}`,
        resources.getString("User.showKeys"),
      )
      : "",
  renderAdditionalInfo: (item, { resources }) =>
    ui.stack(
      isLocal(item)
        ? ui.section(
          resources.getString("User.groups"),
          ui.itemTable("GroupCategory", {
            category: USERS,
            selector: item.selector,
          }),
        )
        : resources.getString("User.fromDirectory"),
      // Sign-ins are no Attributes: they would slow the table, and each one would forbid an undo.
      ui.slot("account", "", { about: item.selector }),
    ),
};
