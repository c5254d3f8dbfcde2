// The actions of `sysadm/users` that are about groups.
import { action, Problem, type TaskCall, z } from "@tickbird/sdk";
import { GROUPS } from "../category/group.ts";
import { Names, Optional, refuseOthers, Text } from "./values.ts";

const FIELDS = {
  members: "users",
  add: "add_users",
  remove: "remove_users",
  operands: "name",
};

export const groupshow = action({
  summary: "Lists the groups that the caller may see.",
  input: z.object({}),
  handle: async (_, { categories }) =>
    Object.fromEntries(
      (await categories.list(GROUPS)).map(({ selector: name, attrs }) => [
        name,
        // A group without members has one empty name, as clients expect.
        { gid: `${attrs.gid}`, name, users: `${attrs.members}`.split(", ") },
      ]),
    ),
});

export const groupadd = action({
  summary: "Creates a group.",
  input: z.looseObject({ name: Text, gid: Optional, users: Names.optional() }),
  handle({ name, gid, users, ...others }): TaskCall {
    refuseOthers(others);
    return { data: { name, gid, members: users }, fields: FIELDS };
  },
});

export const groupmod = action({
  summary: "Sets, adds to or removes from a group's members, or renames it.",
  input: z.looseObject({
    name: Text,
    users: Names.optional(),
    add_users: Names.optional(),
    remove_users: Names.optional(),
    newname: Optional,
  }),
  handle(
    { name, users, add_users, remove_users, newname, ...others },
  ): TaskCall {
    refuseOthers(others);
    if (!(users || add_users || remove_users || newname)) {
      throw new Problem(
        "invalid",
        "Give users, add_users, remove_users or newname",
        { field: "users" },
      );
    }
    const data = {
      name: newname,
      members: users,
      add: add_users,
      remove: remove_users,
    };
    return { operands: [name], data, fields: { ...FIELDS, name: "newname" } };
  },
});

export const groupdelete = action({
  summary: "Deletes a group.",
  input: z.looseObject({ name: Text }),
  handle({ name, ...others }): TaskCall {
    refuseOthers(others);
    return { operands: [name], data: {}, fields: FIELDS };
  },
});
