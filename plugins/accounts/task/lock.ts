import { type OperandContext, task, type TaskResult, z } from "@tickbird/sdk";
import { isLocal, USERS } from "../category/user_account.ts";
import { LOCK_DAY } from "../system/accounts.ts";
import { isoDateOf } from "../system/days.ts";
import { expiryOf } from "./expiry.ts";
import { selectorsOf, usersOf } from "./operands.ts";
import { isOther, requireOthers } from "./safeguards.ts";
import { shown } from "./warnings.ts";

const LOCKED = isoDateOf(LOCK_DAY);

const changed = (context: OperandContext): TaskResult => ({
  category: USERS,
  selectors: selectorsOf(context),
  event: "changed",
});

/** Says which expiry dates the lock takes the place of, if any. */
function replacedDates(
  { operands, resources }: OperandContext,
): string | undefined {
  const dates = operands.flatMap(({ selector, attrs }) =>
    attrs.expires ? [`${selector} (${attrs.expires})`] : []
  );
  return dates.length > 0
    ? resources.format("Lock.replaces", dates.join(", "))
    : undefined;
}

/** Locking the password alone would still let SSH keys in, so the account is also expired. */
export const LockUserAccountTask = task({
  data: z.object({}),
  appliesTo: (item) => isLocal(item) && item.attrs.state !== "locked",
  offeredFor: isOther,
  verifyPrereqsAfterCheckPrivs: (context) =>
    requireOthers(context, { names: selectorsOf(context), act: "lock" }),
  form: (context) => shown(replacedDates(context)),
  ok: async (context) =>
    (await usersOf(context)).map((user) => {
      const { runPriv } = context;
      const { name, shadow: { password } } = user;
      // Without a hash there is nothing to lock, and unlocking could leave an empty password.
      const locksHash = password?.isSet && !password.isLocked;
      const undo = runPriv("setLock", {
        name,
        expires: expiryOf(user),
        passwordOption: locksHash ? "--unlock" : undefined,
      });
      return runPriv("setLock", {
        name,
        expires: LOCKED,
        passwordOption: locksHash ? "--lock" : undefined,
      }, { undo });
    }),
  result: (context) => ({ ...changed(context), note: replacedDates(context) }),
});

export const UnlockUserAccountTask = task({
  data: z.object({}),
  appliesTo: ({ attrs }) =>
    attrs.state === "locked" || attrs.passwordLocked === true,
  ok: async (context) =>
    (await usersOf(context)).map(({ name, shadow: { password, expires } }) => {
      const { runPriv } = context;
      const opensHash = password?.isSet && password.isLocked;
      const wasLocked = expires === LOCK_DAY;
      const undo = runPriv("setLock", {
        name,
        expires: wasLocked ? LOCKED : undefined,
        passwordOption: opensHash ? "--lock" : undefined,
      });
      return runPriv("setLock", {
        name,
        expires: wasLocked ? "" : undefined,
        passwordOption: opensHash ? "--unlock" : undefined,
      }, { undo });
    }),
  result: changed,
});
