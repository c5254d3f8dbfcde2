import {
  field,
  type OperandContext,
  Problem,
  task,
  type TaskContext,
  type UserContext,
  z,
} from "@tickbird/sdk";
import { GROUPS } from "../category/group.ts";
import { USERS } from "../category/user_account.ts";
import { accountsFor } from "../system/accounts.ts";
import { groupNameLeft, groupNameTaken } from "./belongings.ts";
import {
  checkUsers,
  requireFreeGid,
  requireFreeGroupName,
  vet,
} from "./checks.ts";
import { Id, NewName } from "./fields.ts";
import { membershipSteps } from "./membership.ts";
import { groupOf, selectorsOf } from "./operands.ts";
import { refusal, requireNoDemotion } from "./safeguards.ts";
import { noted, shown } from "./warnings.ts";

const requireRightsWithout = (
  context: UserContext,
  group: string,
): Promise<void> =>
  requireNoDemotion(
    context,
    (groups) => groups.filter((name) => name !== group),
  );

const Users = field.items(USERS).default([]);

/** Says which files go by the name that a group is to have and, if it has one now, by that. */
async function nameNote(
  context: OperandContext & { readonly data: { readonly name?: string } },
): Promise<string | undefined> {
  const { data: name } = NewName.safeParse(context.data.name);
  if (!name || (await accountsFor(context)).groups.has(name)) return undefined;
  const [former] = selectorsOf(context);
  return noted(
    former && await groupNameLeft(context, former),
    await groupNameTaken(context, name),
  );
}

export const DefineGroupTask = task({
  data: z.object({ name: NewName, members: Users, gid: Id.optional() }),
  verifiers: {
    name: (context) => requireFreeGroupName(context, context.data.name),
    members: (context) => checkUsers(context, context.data.members),
    gid: (context) => requireFreeGid(context, context.data.gid),
  },
  form: async (context) => [
    "name",
    ...shown(await nameNote(context)),
    "members",
    ...context.user.isAdministrator ? ["gid" as const] : [],
  ],
  ok: ({ data: { name: group, gid, members }, runPriv }) => [
    runPriv("addGroup", { group, gid }, {
      undo: runPriv("removeNewGroup", { group }),
    }),
    ...[...new Set(members)].map((name) =>
      runPriv("addFirstMember", { group, name }, { undo: [] })
    ),
  ],
  result: async (context) => ({
    category: GROUPS,
    selectors: [context.data.name],
    event: "added",
    note: await nameNote(context),
  }),
});

/** `add` and `remove` are for programs, and apply on top of `members`. */
const Changes = z.object({
  name: z.string().min(1),
  members: Users,
  add: Users,
  remove: Users,
});
type Context = TaskContext<z.output<typeof Changes>>;

function membersAfter(
  { data: { members = [], add = [], remove = [] } }: Context,
): string[] {
  return [...members, ...add].filter((name) => !remove.includes(name));
}

async function checkMembers(
  context: Context,
  names: readonly string[] = [],
): Promise<string | undefined> {
  const group = await groupOf(context);
  const self = context.user.name;
  const isPrimary = (await accountsFor(context)).primaryUsersOf(group).includes(
    self,
  );
  if (!isPrimary && !membersAfter(context).includes(self)) {
    await requireRightsWithout(context, group.name);
  }
  // A member whose account is long gone must not block every other change.
  return checkUsers(
    context,
    names.filter((name) => !group.members.includes(name)),
  );
}

export const ModifyGroupTask = task({
  data: Changes,
  prefills: ["name", "members"],
  async setOperands(context) {
    const { name, members } = await groupOf(context);
    Object.assign(context.data, { name, members });
  },
  verifiers: {
    async name(context) {
      const { name } = context.data;
      const group = await groupOf(context);
      if (name === undefined || name === group.name) return;
      vet(context, NewName, name);
      if (group.gid === 0) throw refusal(context, "rename.root");
      await requireFreeGroupName(context, name);
      await requireRightsWithout(context, group.name);
    },
    members: (context) => checkMembers(context, context.data.members),
    add: (context) => checkMembers(context, context.data.add),
  },
  form: async (
    context,
  ) => ["members", "name", ...shown(await nameNote(context))],
  async ok(context) {
    const { data: { name: newName }, runPriv } = context;
    const { name: group, members } = await groupOf(context);
    const undo = runPriv("renameGroup", { group: newName, newName: group });
    return [
      ...membershipSteps(runPriv, {
        before: members,
        after: membersAfter(context),
        commands: ["addMember", "removeMember"],
        paramsFor: (name) => ({ group, name }),
      }),
      ...newName === group
        ? []
        : [runPriv("renameGroup", { group, newName }, { undo })],
    ];
  },
  result: async (context) => ({
    category: GROUPS,
    selectors: [context.data.name],
    event: selectorsOf(context).includes(context.data.name)
      ? undefined
      : "added",
    note: await nameNote(context),
  }),
});

async function deletionNote(
  context: OperandContext,
): Promise<string | undefined> {
  const { name, gid } = await groupOf(context);
  const isOrdinary = (await accountsFor(context)).isOrdinary("GID", gid);
  return noted(
    isOrdinary
      ? undefined
      : context.resources.format("Warning.systemGroup", name),
    await groupNameLeft(context, name),
  );
}

export const DeleteGroupTask = task({
  data: z.object({}),
  async verifyPrereqsAfterCheckPrivs(context) {
    const group = await groupOf(context);
    if (group.gid === 0) throw refusal(context, "delete.root");
    await requireRightsWithout(context, group.name);
    const [user] = (await accountsFor(context)).primaryUsersOf(group);
    if (user) {
      throw new Problem(
        "conflict",
        context.resources.format("Error.primaryGroup", group.name, user),
      );
    }
  },
  form: async (context) => shown(await deletionNote(context)),
  async ok(context) {
    const { runPriv } = context;
    const { name: group, gid, members } = await groupOf(context);
    const known = await Array.fromAsync(
      members,
      async (name) => await checkUsers(context, [name]) ? [] : [name],
    );
    const undo = [
      runPriv("restoreGroup", { group, gid }),
      ...known.flat().map((name) => runPriv("addMember", { group, name })),
    ];
    return [runPriv("deleteGroup", { group }, { undo })];
  },
  result: async (context) => ({
    category: GROUPS,
    selectors: selectorsOf(context),
    event: "removed",
    note: await deletionNote(context),
  }),
});
