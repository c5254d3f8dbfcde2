// The actions of `sysadm/users` that are about users.
import {
  action,
  type Item,
  Problem,
  type TaskCall,
  type UserContext,
  z,
} from "@tickbird/sdk";
import { USERS } from "../category/user_account.ts";
import { LOCK_DAY } from "../system/accounts.ts";
import { DAY_SECONDS, dayOf, isoDateOf } from "../system/days.ts";
import { pastExpiry } from "../task/expiry.ts";
import { withoutBsdDefaults } from "./bsd_defaults.ts";
import { Flag, Names, Optional, refuseOthers, Text, When } from "./values.ts";

const Who = {
  name: Optional,
  uid: Optional,
  user_id: Optional.describe("The same as uid."),
};

const Settings = {
  ...Who,
  password: z.string().optional(),
  comment: Text.optional(),
  group: Optional,
  other_groups: Names.optional(),
  home_dir: Optional,
  shell: Optional,
  expire: When,
  change: When,
  class: z.string().optional().describe("Must be empty."),
};
type Settings = z.output<z.ZodObject<typeof Settings>>;

/** The argument behind each field of the Tasks. */
const FIELDS = {
  userName: "name",
  fullName: "comment",
  groups: "other_groups",
  home: "home_dir",
  expires: "expire",
  passwordExpires: "change",
  oldPassword: "old_password",
  removeFiles: "clean_home",
  endProcesses: "end_processes",
  operands: "name",
};

/** A password that must be changed is shown as having expired at the first second that is not 0. */
const ALREADY = "1";

function taskData(args: Settings): Record<string, unknown> {
  const {
    name: _,
    uid,
    user_id,
    password,
    comment,
    group,
    other_groups,
    home_dir,
    shell,
    expire,
    change,
    ...others
  } = args;
  refuseOthers(others);
  return {
    password,
    group,
    shell,
    uid: uid ?? user_id,
    fullName: comment,
    groups: other_groups,
    home: home_dir,
    expires: expire,
    // Any moment in the past asks for a change now, the one that `usershow` gives included.
    passwordExpires: change && change <= isoDateOf(LOCK_DAY)
      ? isoDateOf(LOCK_DAY + 1)
      : change,
  };
}

/** The user whom a request names or, failing that, numbers. */
async function selectorOf(
  args: Pick<Settings, keyof typeof Who>,
  { categories }: UserContext,
): Promise<string> {
  const { name, user_id, uid = user_id } = args;
  if (name) return name;
  if (!uid) {
    throw new Problem("invalid", "name: the user must be named", {
      field: "name",
    });
  }
  const user = (await categories.list(USERS)).find(({ attrs }) =>
    `${attrs.uid}` === uid
  );
  if (!user) {
    throw new Problem("notFound", `No user has the uid ${uid}`, {
      field: "uid",
    });
  }
  return user.selector;
}

function entryOf({ attrs }: Item, caller: string): Record<string, string> {
  const seconds = (date: unknown): string =>
    `${typeof date === "string" ? dayOf(date) * DAY_SECONDS : 0}`;
  return {
    ...attrs.userName === caller && { canremove: "false" },
    change: attrs.mustChange ? ALREADY : seconds(attrs.passwordExpires),
    class: "",
    comment: `${attrs.comment}`,
    expire: seconds(
      attrs.state === "locked" ? isoDateOf(LOCK_DAY) : attrs.expires,
    ),
    gid: `${attrs.gid}`,
    home_dir: `${attrs.home}`,
    name: `${attrs.userName}`,
    shell: `${attrs.shell}`,
    uid: `${attrs.uid}`,
  };
}

export const usershow = action({
  summary: "Lists the accounts that the caller may see.",
  input: z.object({}),
  async handle(_, { categories, user }) {
    // A directory user is in no listing, and still has an account to see.
    const own = await categories.findItem(USERS, user.name);
    const users = [...await categories.list(USERS), ...own ? [own] : []];
    return Object.fromEntries(
      users.map((item) => [item.selector, entryOf(item, user.name)]),
    );
  },
});

export const useradd = action({
  summary: "Creates an account with a home and a password.",
  input: z.looseObject({ ...Settings, name: Text, password: z.string() }),
  async handle(args, context): Promise<TaskCall> {
    const { choices, notes } = await withoutBsdDefaults(args, context);
    const warning = [...notes, pastExpiry(context, args.expire)].join(" ")
      .trim();
    return {
      data: { ...taskData({ ...args, ...choices }), userName: args.name },
      fields: FIELDS,
      reply: notes.length > 0 ? { result: "success", warning } : undefined,
    };
  },
});

export const usermod = action({
  summary:
    "Changes an account. With limited access: one's own comment, shell and password.",
  input: z.looseObject({
    ...Settings,
    newname: Optional,
    old_password: z.string().optional(),
  }),
  async handle({ newname, old_password, ...args }, context): Promise<TaskCall> {
    // A client that sends back what `usershow` gave it is not asking for the lock to change.
    const expire = args.expire === isoDateOf(LOCK_DAY)
      ? undefined
      : args.expire;
    const name = await selectorOf(args, context);
    if (
      expire !== args.expire &&
      (await context.categories.findItem(USERS, name))?.attrs.state !== "locked"
    ) {
      throw new Problem(
        "invalid",
        "expire: that day marks a lock; run LockUserAccountTask",
        { field: "expire" },
      );
    }
    return {
      operands: [name],
      data: {
        ...taskData({ ...args, expire }),
        userName: newname,
        oldPassword: old_password,
      },
      fields: { ...FIELDS, userName: "newname" },
    };
  },
});

export const userdelete = action({
  summary: "Deletes an account and, unless clean_home is false, its files.",
  input: z.looseObject({
    ...Who,
    clean_home: Flag.default(true),
    end_processes: Flag.default(false),
  }),
  async handle(
    { name, uid, user_id, clean_home, end_processes, ...others },
    context,
  ): Promise<TaskCall> {
    refuseOthers(others);
    const operands = [await selectorOf({ name, uid, user_id }, context)];
    return {
      operands,
      data: { removeFiles: clean_home, endProcesses: end_processes },
      fields: FIELDS,
    };
  },
});
