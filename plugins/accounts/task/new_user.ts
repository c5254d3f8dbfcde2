// What defining one account and importing many have in common.
import {
  field,
  type RunPriv,
  type Step,
  type UserContext,
  z,
} from "@tickbird/sdk";
import { accountsFor } from "../system/accounts.ts";
import {
  homeMode,
  meansNoHome,
  siteDefaults,
  tidyPath,
} from "../system/home.ts";
import { inspectPath } from "../system/look_up.ts";
import { GROUPS } from "../category/group.ts";
import { checkLeftCrontab } from "./belongings.ts";
import { ageingUntil } from "./expiry.ts";
import { Day, FullName, Home, Id, NewName, Password, Path } from "./fields.ts";

export const NewUser = z.object({
  userName: NewName,
  fullName: FullName.optional(),
  password: Password,
  groups: field.items(GROUPS).default([]),
  mustChange: z.boolean().default(false),
  shell: Path.optional(),
  home: Home.optional(),
  uid: Id.optional(),
  group: field.item(GROUPS).optional(),
  expires: Day.optional(),
  passwordExpires: Day.optional(),
});
export type NewUser = z.output<typeof NewUser>;

type Draft = Omit<NewUser, "password"> & { readonly password?: string };

export async function defaultHome(
  context: UserContext,
  userName: string,
): Promise<string> {
  return tidyPath(`${(await siteDefaults(context)).homeBase}/${userName}`);
}

/** Why an earlier account of this name is in the way: by its crontab, or by its usual home or group. */
export async function checkLeftovers(
  context: UserContext,
  { userName, home, group }: Pick<
    Partial<Draft>,
    "userName" | "home" | "group"
  >,
): Promise<string | undefined> {
  if (!userName) return undefined;
  const { groups, settings } = await accountsFor(context);
  const makesGroup = !group &&
    settings.get("USERGROUPS_ENAB")?.toLowerCase() === "yes";
  if (makesGroup && groups.has(userName)) {
    return context.resources.format("Error.ownGroupExists", userName);
  }
  // A new user must not come by an earlier one's files unasked.
  const usual = home ? undefined : await defaultHome(context, userName);
  return usual && await inspectPath(context, usual)
    ? context.resources.format("Error.homeExists", usual)
    : checkLeftCrontab(context, userName);
}

export async function stepsToDefine(
  user: Draft,
  context: UserContext & { runPriv: RunPriv },
): Promise<Step[]> {
  const { runPriv } = context;
  const {
    userName: name,
    password,
    home,
    uid,
    group,
    shell,
    expires,
    passwordExpires,
  } = user;
  const accounts = await accountsFor(context);
  const makesHome = home === undefined ||
    !(meansNoHome(home) || await inspectPath(context, home));
  // Removing a user also removes a primary group of the same name, even one that was there before.
  const primary = group === undefined ? undefined : accounts.findGroup(group);
  const namesake = primary?.name === name ? primary : undefined;
  const undo = [
    runPriv("removeNewUser", {
      name,
      filesOption: makesHome ? "--remove" : undefined,
    }),
    ...namesake
      ? [runPriv("restoreGroup", { group: name, gid: namesake.gid })]
      : [],
  ];
  // The groups that give rights come last, so that an account that is left half-made has none.
  // A delegate may give no such group, and is told so at the first step.
  const { isAdministrator } = context.user;
  const { system, ordinary } = Object.groupBy(
    user.groups.map((group) => accounts.findGroup(group)?.name ?? group),
    (group) =>
      isAdministrator && accounts.isSystemGroup(group) ? "system" : "ordinary",
  );
  const ageing = {
    ...passwordExpires && ageingUntil(passwordExpires),
    ...user.mustChange && { lastDay: 0 },
  };
  return [
    runPriv("addUser", {
      name,
      home,
      uid,
      group,
      shell,
      expires,
      homeOption: makesHome ? "--create-home" : "--no-create-home",
      homeMode: makesHome ? await homeMode(context) : undefined,
      fullName: user.fullName || undefined,
      groups: ordinary,
    }, { undo }),
    ...password
      ? [runPriv("setFirstPassword", { name, password }, { undo: [] })]
      : [],
    ...Object.keys(ageing).length > 0
      ? [runPriv("setFirstAgeing", { name, ...ageing }, { undo: [] })]
      : [],
    ...system
      ? [runPriv("joinFirstGroups", { name, groups: system }, { undo: [] })]
      : [],
  ];
}
