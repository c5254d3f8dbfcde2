import { type FormPart, Problem, task, type TaskContext } from "@tickbird/sdk";
import { fullNameOf, isLocal, USERS } from "../category/user_account.ts";
import { accountsFor } from "../system/accounts.ts";
import { parentOf } from "../system/home.ts";
import { inspectPath, isWritable, processesOf } from "../system/look_up.ts";
import {
  barsLogin,
  loginShells,
  NO_LOGIN,
  unrestrictedShells,
} from "../system/shells.ts";
import {
  atJobsLeft,
  checkLeftCrontab,
  oldNameLeft,
  userNamesTaken,
} from "./belongings.ts";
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
import {
  hasRestrictedShell,
  isOwnLimited,
  ownCommentParts,
  requireOwnComment,
  requireOwnPassword,
  requireOwnShell,
} from "./own_account.ts";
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

/** `usermod` makes no folder for a home to move into, and does not say why a move fails. */
async function checkHomeParent(context: Context): Promise<string | undefined> {
  const { home, note } = await homeChange(context);
  if (!home || note) return undefined;
  const parent = parentOf(home);
  // A server without root can write nowhere, and says so when it is asked to run.
  if (await isWritable(context, parent) || !await isWritable(context, "/etc")) {
    return undefined;
  }
  const exists = parent === "/" || await inspectPath(context, parent);
  return context.resources.format(
    exists ? "Home.readOnly" : "Home.absent",
    parent,
  );
}

/** Says what will not follow a new name. */
async function renameNote(context: Context): Promise<string | undefined> {
  const { data: newName } = NewName.safeParse(context.data.userName);
  if (!newName || (await accountsFor(context)).users.has(newName)) return;
  return noted(
    await oldNameLeft(context, (await userOf(context)).name),
    await userNamesTaken(context, [newName]),
  );
}

async function uidNote(context: Context): Promise<string | undefined> {
  const user = await userOf(context);
  const { uid = user.uid } = context.data;
  return uid === user.uid ? undefined : atJobsLeft(context, user);
}

/** The inputs that the system lets people change for themselves, and why there are no more. */
async function ownForm(context: Context): Promise<FormPart<Changes>[]> {
  const { resources } = context;
  const user = await userOf(context);
  const parts = await ownCommentParts(context);
  const say = (key: string): FormPart<Changes> => ({
    show: resources.format(key, user.shell),
  });
  const shells = new Set([user.shell, ...await unrestrictedShells(context)]);
  return [
    ...parts.length > 0 ? ["fullName" as const] : [],
    ...parts.includes("f")
      ? []
      : [say(parts.length > 0 ? "Own.detailsOnly" : "Refusal.comment.f")],
    await hasRestrictedShell(context, user)
      ? say("Refusal.shell.restricted")
      : { field: "shell", choices: [...shells] },
  ];
}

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
    const isOwn = isOwnLimited(context, userName);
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
      return checkLeftCrontab(context, name);
    });
    onChange("fullName", async (comment) => {
      vet(context, FullName, comment);
      if (isOwn) await requireOwnComment(context, { user, comment });
    });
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
      const reason = await checkShell(context, path);
      if (isOwn && !reason) {
        await requireOwnShell(context, { user, shell: path });
      }
      return reason;
    });
    onChange("home", async (path) => {
      vet(context, Home, path);
      await requireIdle(context);
      return checkHomeParent(context);
    });
    onChange("uid", async (id) => {
      vet(context, Id, id);
      await requireFreeUid(context, id);
      await requireIdle(context);
    });
    onChange("password", async (password) => {
      // A new hash would replace the mark that locks the old one, which takes another privilege.
      const { isSet, isLocked } = user.shadow.password ?? {};
      if (isSet && isLocked && !context.user.isAdministrator) {
        throw new Problem(
          "conflict",
          context.resources.format("Error.isLocked", userName),
        );
      }
      await requireOldEnough(context);
      if (isOwn) {
        await requireOwnPassword(context, {
          ...context.data,
          name: userName,
          password,
        });
      }
      return checkPassword(context, password);
    });
    onChange("expires", (date) => checkExpiry(context, date));
  },
  async form(context) {
    const { shell, uid } = await userOf(context);
    const { isAdministrator } = context.user;
    if (isSelf(context) && !isAdministrator) return ownForm(context);
    const shells = [
      shell,
      ...await loginShells(context),
      ...isSelf(context) || uid === 0 ? [] : [NO_LOGIN],
    ];
    const shellInput = {
      field: "shell",
      choices: [...new Set(shells)],
    } as const;
    const { note } = await homeChange(context);
    const forAdministrators: FormPart<Changes>[] = [
      "home",
      ...shown(note),
      "uid",
      ...shown(await uidNote(context)),
    ];
    const parts: FormPart<Changes>[] = [
      "userName",
      ...shown(await renameNote(context)),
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
      await renameNote(context),
      await uidNote(context),
      (await homeChange(context)).note,
      pastExpiry(context, context.data.expires),
    ),
  }),
});
