import { type FormPart, Problem, task, type TaskContext } from "@tickbird/sdk";
import { fullNameOf, isLocal, USERS } from "../category/user_account.ts";
import { accountsFor } from "../system/accounts.ts";
import { processesOf } from "../system/look_up.ts";
import { barsLogin, loginShells, NO_LOGIN } from "../system/shells.ts";
import {
  checkGroups,
  checkPassword,
  checkPrimaryGroup,
  checkShell,
  requireFreeUid,
  requireFreeUserName,
  vet,
} from "./checks.ts";
import { checkExpiry, pastExpiry } from "./expiry.ts";
import { FullName, Home, Id, NewName } from "./fields.ts";
import { Changes, homeChange, stepsToModify } from "./modify_user_steps.ts";
import { userOf } from "./operands.ts";
import { requireOldEnough } from "./password.ts";
import { refusal, requireNoDemotion, requireOthers } from "./safeguards.ts";
import { noted, shown } from "./warnings.ts";

type Context = TaskContext<Changes>;

/** The tools refuse to change a name, uid or home under a running process. */
async function requireIdle(context: Context): Promise<void> {
  const user = await userOf(context);
  await requireOthers(context, { names: [user.name], act: "rename" });
  const [process] = await processesOf(context, user);
  if (process) {
    throw new Problem(
      "conflict",
      context.resources.format("Error.inUse", user.name, process),
    );
  }
}

const isSelf = ({ operands, user }: Context): boolean =>
  operands[0]?.selector === user.name;

export const ModifyUserAccountTask = task({
  data: Changes,
  prefills: ["userName", "fullName", "groups", "shell", "home", "uid", "group"],
  appliesTo: isLocal,
  async setOperands(context) {
    const [accounts, user] = await Promise.all([
      accountsFor(context),
      userOf(context),
    ]);
    const { name: userName, shell, home, uid } = user;
    const groups = {
      group: accounts.primaryGroupOf(user),
      groups: accounts.groupsOf(user),
    };
    const before: Changes = {
      userName,
      fullName: fullNameOf(user),
      shell,
      home,
      uid,
      ...groups,
    };
    Object.assign(context.data, before);

    const onChange = <Name extends keyof Changes>(
      name: Name,
      verify: (
        value: NonNullable<Changes[Name]>,
      ) => Promise<string | void> | void,
    ): void =>
      context.appendTaskDataVerifier(name, async ({ data }) => {
        const value = data[name];
        if (
          value !== undefined && `${value}` !== `${before[name]}`
        ) return await verify(value) ?? undefined;
      });
    const keepsRights = async (): Promise<void> => {
      const { group = "", groups = [] } = context.data;
      if (isSelf(context)) {
        await requireNoDemotion(context, () => [group, ...groups]);
      }
    };

    onChange("userName", async (name) => {
      vet(context, NewName, name);
      await requireFreeUserName(context, name);
      await requireIdle(context);
    });
    onChange("fullName", (name) => vet(context, FullName, name));
    onChange(
      "groups",
      async (names) => await checkGroups(context, names) ?? keepsRights(),
    );
    onChange(
      "group",
      async (name) => await checkPrimaryGroup(context, name) ?? keepsRights(),
    );
    onChange("shell", async (path) => {
      // Any program that is not a shell shuts a person out, not only nologin.
      const needsShell = user.uid === 0 ||
        (isSelf(context) && (context.user.isAdministrator || barsLogin(path)));
      if (needsShell && !(await loginShells(context)).includes(path)) {
        throw refusal(context, user.uid === 0 ? "shell.root" : "shell.self");
      }
      return checkShell(context, path);
    });
    onChange("home", (path) => {
      vet(context, Home, path);
      return requireIdle(context);
    });
    onChange("uid", async (id) => {
      vet(context, Id, id);
      await requireFreeUid(context, id);
      await requireIdle(context);
    });
    onChange("password", async (password) => {
      await requireOldEnough(context);
      return checkPassword(context, password);
    });
    onChange("expires", (date) => checkExpiry(context, date));
  },
  async form(context) {
    const { shell, uid } = await userOf(context);
    const { isAdministrator } = context.user;
    const shells = [
      shell,
      ...await loginShells(context),
      ...isSelf(context) || uid === 0 ? [] : [NO_LOGIN],
    ];
    const shellInput = {
      field: "shell",
      choices: [...new Set(shells)],
    } as const;
    if (isSelf(context) && !isAdministrator) return ["fullName", shellInput];
    const { note } = await homeChange(context);
    const forAdministrators: FormPart<Changes>[] = [
      "home",
      ...shown(note),
      "uid",
    ];
    const parts: FormPart<Changes>[] = [
      "userName",
      ...isAdministrator ? forAdministrators : [],
      "group",
    ];
    return ["fullName", "groups", shellInput, {
      section: "identity",
      collapsed: true,
      parts,
    }];
  },
  ok: stepsToModify,
  result: async (context) => ({
    category: USERS,
    selectors: [context.data.userName],
    event: context.data.userName === context.operands[0]?.selector
      ? undefined
      : "added",
    note: noted(
      (await homeChange(context)).note,
      pastExpiry(context, context.data.expires),
    ),
  }),
});
