// What is allowed, but may not be what a file from another system meant on this machine.
import type { UserContext } from "@tickbird/sdk";
import { accountsFor } from "../system/accounts.ts";
import { meansNoHome } from "../system/home.ts";
import { identityOf } from "../system/look_up.ts";
import { userNamesTaken } from "../task/belongings.ts";
import { pastExpiry } from "../task/expiry.ts";
import { mapFewAtOnce } from "./few_at_once.ts";
import { listed, say } from "./options.ts";
import type { VettedRow } from "./vet_rows.ts";

const NAMES_PER_SEARCH = 50;

/** Warns of the files, such as sudo's rules, that already go by these names. */
async function inherited(
  context: UserContext,
  names: readonly string[],
): Promise<string[]> {
  const batches = Map.groupBy(
    names,
    (_, at) => Math.floor(at / NAMES_PER_SEARCH),
  );
  const notes = await mapFewAtOnce(
    [...batches.values()],
    (batch) => userNamesTaken(context, batch),
  );
  return notes.flatMap((note) => note ?? []);
}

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
  const notes = Object.entries(cautions).flatMap(([key, entries]) =>
    entries.length > 0
      ? say(context, key, listed(context, [...new Set(entries)]))
      : []
  );
  const names = users.map(({ userName }) => userName);
  return [...notes, ...await inherited(context, names)];
}
