import {
  field,
  type Params,
  type PlanContext,
  type Step,
  type TaskContext,
  z,
} from "@tickbird/sdk";
import { GROUPS } from "../category/group.ts";
import { fullNameOf } from "../category/user_account.ts";
import { accountsFor } from "../system/accounts.ts";
import {
  isWithin,
  meansNoHome,
  reasonToLeaveHome,
  tidyPath,
} from "../system/home.ts";
import { inspectPath } from "../system/look_up.ts";
import { stepsToFollowUid, stepsToRename } from "./belongings.ts";
import { groupExists } from "./checks.ts";
import { expirySteps, passwordExpirySteps } from "./expiry.ts";
import { DayOrNone, Password } from "./fields.ts";
import { membershipSteps } from "./membership.ts";
import { userOf } from "./operands.ts";
import { stepsToSetPassword } from "./own_account.ts";

/** What an account already holds need not be what a new one may, so only changed values are vetted. */
export const Changes = z.object({
  userName: z.string().min(1),
  fullName: z.string(),
  groups: field.items(GROUPS),
  shell: z.string(),
  home: z.string(),
  uid: z.int(),
  group: field.item(GROUPS),
  // For programs. People have a Task for each of these.
  password: Password.optional(),
  oldPassword: field.password().optional(),
  expires: DayOrNone.optional(),
  passwordExpires: DayOrNone.optional(),
});
export type Changes = z.output<typeof Changes>;

/** The new home, if there is one, and why the files will not follow it, if they will not. */
export async function homeChange(
  context: TaskContext<Changes>,
): Promise<{ home?: string; note?: string }> {
  const { data, resources } = context;
  const user = await userOf(context);
  const [old, home] = [tidyPath(user.home), tidyPath(data.home ?? user.home)];
  if (home === old) return {};
  const reason = await reasonToLeaveHome(context, user) ??
    (meansNoHome(home) ? resources.format("Home.none", home) : undefined) ??
    (isWithin(home, old)
      ? resources.format("Home.inside", home, old)
      : undefined) ??
    (await inspectPath(context, home) &&
      resources.format("Home.occupied", home));
  return { home, note: reason && resources.format("Home.notMoved", reason) };
}

/** One step for each difference, so that a change made meanwhile to anything else is kept. */
export async function stepsToModify(
  context: PlanContext<Changes>,
): Promise<Step[]> {
  const { data, runPriv } = context;
  const [accounts, user] = await Promise.all([
    accountsFor(context),
    userOf(context),
  ]);
  const { name } = user;
  const steps: Step[] = [];
  const change = (command: string, to: Params, from: Params): number =>
    steps.push(
      runPriv(command, { name, ...to }, {
        undo: runPriv(command, { name, ...from }),
      }),
    );

  if (![fullNameOf(user), user.comment].includes(data.fullName)) {
    change("setFullName", { fullName: data.fullName }, {
      fullName: user.comment,
    });
  }
  if (data.shell !== user.shell) {
    change("setShell", { shell: data.shell }, { shell: user.shell });
  }
  const primary = accounts.primaryGroupOf(user);
  if (
    data.group !== primary && accounts.findGroup(data.group)?.gid !== user.gid
  ) {
    change("setPrimaryGroup", { group: data.group }, { group: primary });
  }
  steps.push(...membershipSteps(runPriv, {
    before: accounts.groupsOf(user),
    after: data.groups.map((group) => accounts.findGroup(group)?.name ?? group),
    commands: ["joinGroup", "leaveGroup"],
    paramsFor: (group) => ({ name, group }),
  }));
  if (data.expires !== undefined) {
    steps.push(...expirySteps(runPriv, user, data.expires));
  }
  if (data.uid !== user.uid) {
    change("setUid", { uid: data.uid }, { uid: user.uid });
    steps.push(...await stepsToFollowUid(context, { user, uid: data.uid }));
  }

  const newName = data.userName;
  if (newName !== name) {
    steps.push(...await stepsToRename(context, { name, newName }));
    const hasOwnGroup = accounts.groups.get(name)?.gid === user.gid;
    if (
      hasOwnGroup && context.user.isAdministrator &&
      !await groupExists(context, newName)
    ) {
      const undo = runPriv("renameGroup", { group: newName, newName: name });
      steps.push(runPriv("renameGroup", { group: name, newName }, { undo }));
    }
  }

  // A move can take hours, and a lock does not wait for it. So the account has its new name by then.
  const { home, note } = await homeChange(context);
  if (home) {
    const filesOption = note ? undefined : "--move-home";
    const old = tidyPath(user.home);
    // A move that fails has already changed the entry. Going back then changes the entry again, and
    // fails at the files, which never left. So the check decides, and not the exit code.
    const back = filesOption
      ? [
        runPriv("moveHomeBack", { name: newName, home: old }),
        runPriv("checkHomeIsBack", { name: newName, home: old, left: home }),
      ]
      : runPriv("setHome", { name: newName, home: old });
    const undo = old === "/" ? undefined : back;
    steps.push(
      runPriv("setHome", { name: newName, home, filesOption }, { undo }),
    );
  }

  // The password has no inverse, so it comes after all that has one, but for what depends on it.
  const { password, oldPassword, passwordExpires } = data;
  if (password) {
    steps.push(
      ...await stepsToSetPassword(context, {
        name: newName,
        formerName: name,
        password,
        oldPassword,
      }),
    );
  }
  if (passwordExpires !== undefined) {
    const shadow = { ...user.shadow, ...password && { lastChange: undefined } };
    steps.push(
      ...passwordExpirySteps(
        runPriv,
        { ...user, name: newName, shadow },
        passwordExpires,
      ),
    );
  }
  return steps;
}
