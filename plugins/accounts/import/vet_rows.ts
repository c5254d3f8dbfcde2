import { Problem, type UserContext, type z } from "@tickbird/sdk";
import { defaultShell } from "../system/shells.ts";
import {
  checkGroups,
  checkPassword,
  checkPrimaryGroup,
  checkShell,
  requireFreeUid,
  requireFreeUserName,
} from "../task/checks.ts";
import { checkLeftovers, NewUser } from "../task/new_user.ts";
import { mapFewAtOnce } from "./few_at_once.ts";
import { isKnownGroup, type NewGroup, primaryGroupFor } from "./new_groups.ts";
import { say } from "./options.ts";
import type { Row } from "./rows.ts";

/** A row without a password makes an account that has none yet. */
const ImportedUser = NewUser.partial({ password: true });
type ImportedUser = z.output<typeof ImportedUser>;

export interface VettedRow extends Row {
  /** Present if the row has no fault, and is not left out. */
  readonly user?: ImportedUser;
  /** Its primary group, if that has to be made first. */
  readonly newGroup?: NewGroup;
}

function parseRow(
  { resources }: UserContext,
  { uid, ...values }: Row["values"],
): ImportedUser {
  const number = /^\d+(\.0+)?$/.test(uid ?? "") ? Number(uid) : uid;
  const parsed = ImportedUser.safeParse({ ...values, uid: number });
  if (parsed.success) return parsed.data;
  const { message = "", path: [name] = [] } = parsed.error.issues[0] ?? {};
  const label = resources.getString(`Field.${String(name)}.label`);
  const missing = name === "userName" && !values.userName;
  throw new Problem(
    "invalid",
    resources.getString(
      message,
      resources.format(missing ? "Verify.required" : "Verify.format", label),
    ),
  );
}

async function reasonAgainst(
  context: UserContext,
  { user, makesGroups }: { user: ImportedUser; makesGroups: boolean },
): Promise<string | undefined> {
  await requireFreeUserName(context, user.userName);
  await requireFreeUid(context, user.uid);
  return await checkLeftovers(context, user) ??
    await checkPassword(context, user.password) ??
    await checkGroups(context, user.groups) ??
    (makesGroups ? undefined : await checkPrimaryGroup(context, user.group)) ??
    await checkShell(context, user.shell);
}

/** Gives a check that refuses a name, ID or home that an earlier row has taken. */
function repeatCheck(
  context: UserContext,
): (row: Row, user: ImportedUser) => string | undefined {
  const holders = new Map<string, Row>();
  return (row, user) => {
    for (const field of ["userName", "uid", "home"] as const) {
      if (user[field] === undefined) continue;
      const value = `${user[field]}`;
      // Ann and ann are far more often one person twice than two people.
      const key = field === "userName" ? value.toLowerCase() : value;
      const { line, source } = holders.getOrInsert(`${field} ${key}`, row);
      if (line === row.line) continue;
      return field === "userName" && source && row.source &&
          source !== row.source
        ? say(context, "sameName", row.source, source, `${line}`, value)
        : say(context, "repeated", value, `${line}`);
    }
    return undefined;
  };
}

const refused = (row: Row, fault: string): VettedRow => ({
  ...row,
  user: undefined,
  fault,
});

/** Gives each row its primary group as `newusers` would, in order, since rows may share one. */
async function withGroups(
  context: UserContext,
  rows: readonly VettedRow[],
): Promise<VettedRow[]> {
  const earlier: NewGroup[] = [];
  await mapFewAtOnce(
    rows,
    async ({ user }) => user?.group && await isKnownGroup(context, user.group),
  );
  const grouped = await Array.fromAsync(
    rows,
    async (row): Promise<VettedRow> => {
      const { user } = row;
      if (!user?.group) return row;
      try {
        const { group, newGroup } = await primaryGroupFor(context, {
          userName: user.userName,
          group: user.group,
          earlier,
        });
        if (newGroup) earlier.push(newGroup);
        return { ...row, newGroup, user: { ...user, group } };
      } catch (error) {
        return refused(row, Problem.from(error).message);
      }
    },
  );
  return grouped.map((row) => {
    const { userName, group = userName } = row.user ?? {};
    const namesake = earlier.find(({ name }) => name === userName);
    // useradd would make that group too, or userdel would remove it without an ID to restore it by.
    const clashes = namesake && namesake !== row.newGroup && group === userName;
    return clashes ? refused(row, say(context, "sharedGroup", userName)) : row;
  });
}

/**
 * Holds every row to the rules for defining one account, and against the rows before it. With
 * `makesGroups`, a primary group that is missing is made instead of being a fault.
 */
export async function vetRows(
  context: UserContext,
  { rows, makesGroups }: { rows: readonly Row[]; makesGroups: boolean },
): Promise<VettedRow[]> {
  const shell = await defaultShell(context);
  const checkRepeats = repeatCheck(context);
  const parsed = rows.map((row): VettedRow => {
    if (row.fault || row.leftOut) return row;
    try {
      const user = parseRow(context, row.values);
      const fault = checkRepeats(row, user);
      return fault
        ? refused(row, fault)
        : { ...row, user: { ...user, shell: user.shell ?? shell } };
    } catch (error) {
      return refused(row, Problem.from(error).message);
    }
  });
  const grouped = makesGroups ? await withGroups(context, parsed) : parsed;
  return mapFewAtOnce(grouped, async (row) => {
    const fault = row.user &&
      await reasonAgainst(context, { user: row.user, makesGroups })
        .catch((error) => Problem.from(error).message);
    return fault ? refused(row, fault) : row;
  });
}
