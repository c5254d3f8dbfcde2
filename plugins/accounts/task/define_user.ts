import { type FormPart, task, type TaskContext } from "@tickbird/sdk";
import { USERS } from "../category/user_account.ts";
import { accountsFor } from "../system/accounts.ts";
import { defaultShell, loginShells, NO_LOGIN } from "../system/shells.ts";
import { userNamesTaken } from "./belongings.ts";
import {
  checkGroups,
  checkPassword,
  checkPrimaryGroup,
  checkShell,
  requireFreeUid,
  requireFreeUserName,
} from "./checks.ts";
import { pastExpiry } from "./expiry.ts";
import {
  checkLeftovers,
  defaultHome,
  NewUser,
  stepsToDefine,
} from "./new_user.ts";
import { NewName } from "./fields.ts";
import { noted, shown } from "./warnings.ts";

async function inherited(
  context: TaskContext<NewUser>,
): Promise<string | undefined> {
  const { data: name } = NewName.safeParse(context.data.userName);
  const isFree = name && !(await accountsFor(context)).users.has(name);
  return isFree ? userNamesTaken(context, [name]) : undefined;
}

async function details(
  context: TaskContext<NewUser>,
): Promise<FormPart<NewUser>[]> {
  const { data: { userName, shell }, user } = context;
  const shells = new Set([
    ...await loginShells(context),
    NO_LOGIN,
    ...shell ? [shell] : [],
  ]);
  const home = {
    field: "home",
    placeholder: userName && await defaultHome(context, userName),
  } as const;
  const forAdministrators: FormPart<NewUser>[] = user.isAdministrator
    ? [home, "uid"]
    : [];
  return [
    { field: "shell", choices: [...shells] },
    ...forAdministrators,
    "group",
    "expires",
    ...shown(pastExpiry(context, context.data.expires)),
    "passwordExpires",
  ];
}

export const DefineUserAccountTask = task({
  data: NewUser,
  prefills: ["shell"],
  verifiers: {
    async userName(context) {
      await requireFreeUserName(context, context.data.userName);
      return checkLeftovers(context, context.data);
    },
    password: (context) => checkPassword(context, context.data.password),
    groups: (context) => checkGroups(context, context.data.groups),
    shell: (context) => checkShell(context, context.data.shell),
    uid: (context) => requireFreeUid(context, context.data.uid),
    group: (context) => checkPrimaryGroup(context, context.data.group),
  },
  async setUp(context) {
    context.data.shell = await defaultShell(context);
  },
  form: async (context) => [
    "userName",
    ...shown(await inherited(context)),
    "fullName",
    "password",
    "mustChange",
    "groups",
    { section: "details", collapsed: true, parts: await details(context) },
  ],
  guide: async (context) => [
    {
      name: "who",
      parts: ["userName", ...shown(await inherited(context)), "fullName"],
    },
    { name: "password", parts: ["password", "mustChange"] },
    { name: "groups", parts: ["groups"] },
    { name: "details", parts: await details(context) },
  ],
  ok: (context) => stepsToDefine(context.data, context),
  result: async (context) => ({
    category: USERS,
    selectors: [context.data.userName],
    event: "added",
    note: noted(
      await inherited(context),
      pastExpiry(context, context.data.expires),
    ),
  }),
});
