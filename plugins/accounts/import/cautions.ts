// What is allowed, but may not be what a file from another system meant on this machine.
import type { UserContext } from "@tickbird/sdk";
import { accountsFor } from "../system/accounts.ts";
import { meansNoHome } from "../system/home.ts";
import { identityOf } from "../system/look_up.ts";
import { pastExpiry } from "../task/expiry.ts";
import { listed, say } from "./options.ts";
import type { VettedRow } from "./vet_rows.ts";

export async function cautionsAbout(
  context: UserContext,
  rows: readonly VettedRow[],
): Promise<string[]> {
  const accounts = await accountsFor(context);
  const users = rows.flatMap(({ user }) => user ?? []);
  const takenHomes = await Array.fromAsync(
    users,
    async ({ home }) =>
      home && !meansNoHome(home) && await identityOf(context, home)
        ? [home]
        : [],
  );
  const cautions = {
    administrators: users.filter(({ group, groups }) =>
      [group ?? [], groups].flat().some((name) => accounts.isAdminGroup(name))
    ).map(({ userName }) => userName),
    // A number says nothing of whose group it is here.
    groupsById: users.flatMap(({ group = "" }) => {
      const found = /^\d+$/.test(group) && accounts.findGroup(group);
      return found ? `${group} (${found.name})` : [];
    }),
    newGroups: rows.flatMap(({ newGroup }) => newGroup?.name ?? []),
    homesTaken: takenHomes.flat(),
    expired: users.filter(({ expires }) => pastExpiry(context, expires))
      .map(({ userName }) => userName),
  };
  return Object.entries(cautions).flatMap(([key, entries]) =>
    entries.length > 0
      ? say(context, key, listed(context, [...new Set(entries)]))
      : []
  );
}
