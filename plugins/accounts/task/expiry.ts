// The expiry of accounts and of passwords, which several Tasks set.
import {
  type OperandContext,
  Problem,
  type RunPriv,
  type Step,
  type UserContext,
} from "@tickbird/sdk";
import { passwordExpiryOf } from "../category/user_account.ts";
import type { ShadowEntry } from "../system/account_files.ts";
import { isLockDay } from "../system/accounts.ts";
import { dayOf, isoDateOf, today } from "../system/days.ts";
import { type Operand, userOf } from "./operands.ts";
import { requireOthers } from "./safeguards.ts";

/** What `chage` takes for an empty field. */
export const UNSET = -1;

export const expiryOf = ({ shadow: { expires } }: Operand): string =>
  expires ? isoDateOf(expires) : "";

export async function checkExpiry(
  context: OperandContext,
  date: string | undefined,
): Promise<void> {
  const user = await userOf(context);
  if (date === undefined || date === expiryOf(user)) return;
  // A lock is kept in the same field, which must not be a way round the privilege to unlock.
  if (isLockDay(user.shadow.expires)) {
    throw new Problem(
      "conflict",
      context.resources.format("Error.isLocked", user.name),
    );
  }
  if (date) await requireOthers(context, { names: [user.name], act: "expire" });
}

/** Warns of an expiry date that shuts an account from the moment it is set. */
export function pastExpiry(
  { resources }: UserContext,
  date: string | undefined,
): string | undefined {
  return date && dayOf(date) <= today()
    ? resources.format("Warning.pastExpiry", date)
    : undefined;
}

export function expirySteps(
  runPriv: RunPriv,
  user: Operand,
  expires: string,
): Step[] {
  const { name } = user;
  const undo = runPriv("setExpiry", { name, expires: expiryOf(user) });
  return expires === expiryOf(user)
    ? []
    : [runPriv("setExpiry", { name, expires }, { undo })];
}

/** The ageing that makes a password, last changed on `lastDay`, expire on a date. */
export function ageingUntil(
  date: string,
  lastDay = today(),
): { lastDay: number; maxDays?: number } {
  return dayOf(date) <= today()
    ? { lastDay: 0 }
    : { lastDay, maxDays: dayOf(date) - lastDay };
}

/** Makes the password expire on a date or, if that is empty, never. */
export function passwordExpirySteps(
  runPriv: RunPriv,
  { name, shadow }: Operand,
  date: string,
): Step[] {
  const { lastChange, maxDays = UNSET } = shadow;
  const present = passwordExpiryOf(shadow as ShadowEntry);
  if (lastChange !== 0 && date === (present ? isoDateOf(present) : "")) {
    return [];
  }
  const never = {
    maxDays: UNSET,
    lastDay: lastChange === 0 ? today() : undefined,
  };
  const ageing = date ? ageingUntil(date, lastChange || today()) : never;
  const undo = runPriv("setAgeing", {
    name,
    maxDays,
    lastDay: lastChange ?? UNSET,
  });
  return [runPriv("setAgeing", { name, ...ageing }, { undo })];
}
