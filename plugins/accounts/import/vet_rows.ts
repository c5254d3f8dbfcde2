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
import type { Row } from "./sheet.ts";

/** A row without a password makes an account that has none yet. */
const ImportedUser = NewUser.partial({ password: true });
type ImportedUser = z.output<typeof ImportedUser>;

export interface VettedRow extends Row {
  /** Present if the row has no fault. */
  readonly user?: ImportedUser;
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
  user: ImportedUser,
): Promise<string | undefined> {
  await requireFreeUserName(context, user.userName);
  await requireFreeUid(context, user.uid);
  return await checkLeftovers(context, user) ??
    await checkPassword(context, user.password) ??
    await checkGroups(context, user.groups) ??
    await checkPrimaryGroup(context, user.group) ??
    await checkShell(context, user.shell);
}

/** Holds every row to the rules for defining one account, and against the rows before it. */
export async function vetRows(
  context: UserContext,
  rows: readonly Row[],
): Promise<VettedRow[]> {
  const shell = await defaultShell(context);
  const lineOf = new Map<string, number>();
  return Array.fromAsync(rows, async (row): Promise<VettedRow> => {
    if (row.fault) return row;
    try {
      const user = parseRow(context, row.values);
      for (const field of ["userName", "uid", "home"] as const) {
        const earlier = user[field] === undefined
          ? row.line
          : lineOf.getOrInsert(`${field} ${user[field]}`, row.line);
        if (earlier === row.line) continue;
        return {
          ...row,
          fault: context.resources.format(
            "Import.repeated",
            `${user[field]}`,
            `${earlier}`,
          ),
        };
      }
      const fault = await reasonAgainst(context, user);
      return fault
        ? { ...row, fault }
        : { ...row, user: { ...user, shell: user.shell ?? shell } };
    } catch (error) {
      return { ...row, fault: Problem.from(error).message };
    }
  });
}
