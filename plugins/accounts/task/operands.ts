import type { OperandContext } from "@tickbird/sdk";
import type {
  GroupEntry,
  PasswdEntry,
  ShadowEntry,
} from "../system/account_files.ts";
import { accountsFor } from "../system/accounts.ts";

export interface Operand extends PasswdEntry {
  /** Empty where the shadow file cannot be read. */
  readonly shadow: Partial<ShadowEntry>;
}

export const selectorsOf = ({ operands }: OperandContext): string[] =>
  operands.map(({ selector }) => selector);

/** The users that a Task acts on, as the files have them. */
export async function usersOf(context: OperandContext): Promise<Operand[]> {
  const accounts = await accountsFor(context);
  return selectorsOf(context).map((name) => accounts.user(name))
    .map((user) => ({ ...user, shadow: accounts.shadowOf(user) ?? {} }));
}

/** The same, for a Task that takes exactly one. */
export async function userOf(context: OperandContext): Promise<Operand> {
  return (await usersOf(context))[0] as Operand;
}

export async function groupOf(context: OperandContext): Promise<GroupEntry> {
  return (await accountsFor(context)).group(selectorsOf(context)[0] ?? "");
}
