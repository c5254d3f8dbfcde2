import {
  type OperandContext,
  type PlanContext,
  Problem,
  type Step,
  task,
  type TaskResult,
  z,
} from "@tickbird/sdk";
import { isLocal, USERS } from "../category/user_account.ts";
import { isLockDay, LOCK_DAY, readOptional } from "../system/accounts.ts";
import { dayOf, isoDateOf, today } from "../system/days.ts";
import { hasFailures, LOCKS } from "../system/records.ts";
import { expiryOf } from "./expiry.ts";
import { Day } from "./fields.ts";
import { type Operand, selectorsOf, usersOf } from "./operands.ts";
import { isOther, requireOthers } from "./safeguards.ts";
import { noted, shown } from "./warnings.ts";

const LOCKED = isoDateOf(LOCK_DAY);

type Context = PlanContext<Record<string, never>>;

const changed = (context: OperandContext): TaskResult => ({
  category: USERS,
  selectors: selectorsOf(context),
  event: "changed",
});

const keptText = async (
  context: OperandContext,
  { name }: Operand,
): Promise<string> => (await readOptional(context, `${LOCKS}/${name}`)).trim();

/** The expiry date that the account had when it was locked, or empty. */
async function keptDate(
  context: OperandContext,
  user: Operand,
): Promise<string> {
  const date = isLockDay(user.shadow.expires)
    ? await keptText(context, user)
    : "";
  if (date === "" || Day.safeParse(date).success) return date;
  throw new Problem(
    "conflict",
    context.resources.format("Unlock.damaged", `${LOCKS}/${user.name}`),
  );
}

/** Says which expiry dates the lock sets aside, if any. */
function datesSetAside(
  { operands, resources }: OperandContext,
): string | undefined {
  const dates = operands.flatMap(({ selector, attrs }) =>
    attrs.expires ? [`${selector} (${attrs.expires})`] : []
  );
  return dates.length > 0
    ? resources.format("Lock.setsAside", dates.join(", "))
    : undefined;
}

async function stepsToLock(context: Context, user: Operand): Promise<Step[]> {
  const { runPriv } = context;
  const { name, shadow: { password } } = user;
  const expires = expiryOf(user);
  const forget = (undo?: Step[]): Step =>
    runPriv("forgetExpiry", { name }, { undo });
  // An account that was unlocked by hand has left its date behind.
  const prepare = expires
    ? [runPriv("keepExpiry", { name, expires }, { undo: forget() })]
    : await keptText(context, user)
    ? [forget([])]
    : [];
  // Without a hash there is nothing to lock, and unlocking could leave an empty password.
  const locksHash = password?.isSet && !password.isLocked;
  const undo = runPriv("setLock", {
    name,
    expires,
    passwordOption: locksHash ? "--unlock" : undefined,
  });
  const passwordOption = locksHash ? "--lock" : undefined;
  return [
    ...prepare,
    runPriv("lockAccount", { name, passwordOption }, { undo }),
  ];
}

/**
 * Locking the password alone would still let SSH keys in, so the account is also expired. Its
 * commands are `parallel`, so that it never waits for a long run: the tools lock the account files
 * only while they write them, and not while they move or delete a home.
 */
export const LockUserAccountTask = task({
  data: z.object({}),
  appliesTo: (item) => isLocal(item) && item.attrs.state !== "locked",
  offeredFor: isOther,
  verifyPrereqsAfterCheckPrivs: (context) =>
    requireOthers(context, { names: selectorsOf(context), act: "lock" }),
  form: (context) => shown(datesSetAside(context)),
  async ok(context) {
    const users = await usersOf(context);
    const { name } = users.find(expiryOf) ?? {};
    const steps = await Array.fromAsync(
      users,
      (user) => stepsToLock(context, user),
    );
    return [
      ...name
        ? [context.runPriv("makeLockFolder", { name }, { undo: [] })]
        : [],
      ...steps.flat(),
    ];
  },
  result: (context) => ({ ...changed(context), note: datesSetAside(context) }),
});

async function datesBack(context: OperandContext): Promise<string | undefined> {
  const sentences = await Array.fromAsync(
    await usersOf(context),
    async (user) => {
      const date = await keptDate(context, user);
      const key = dayOf(date) <= today() ? "stillExpired" : "expires";
      return date && context.resources.format(`Unlock.${key}`, user.name, date);
    },
  );
  return noted(...sentences);
}

async function stepsToUnlock(context: Context, user: Operand): Promise<Step[]> {
  const { runPriv } = context;
  const { name, shadow: { password, expires: day } } = user;
  const opensHash = password?.isSet && password.isLocked;
  const wasLocked = isLockDay(day);
  const expires = await keptDate(context, user);
  const undo = runPriv("setLock", {
    name,
    expires: wasLocked ? LOCKED : undefined,
    passwordOption: opensHash ? "--lock" : undefined,
  });
  return [
    runPriv("setLock", {
      name,
      expires: wasLocked ? expires : undefined,
      passwordOption: opensHash ? "--unlock" : undefined,
    }, { undo }),
    ...expires
      ? [runPriv("forgetExpiry", { name }, {
        undo: runPriv("keepExpiry", { name, expires }),
      })]
      : [],
    ...await hasFailures(context, name)
      ? [runPriv("forgetFailuresAtUnlock", { name }, { undo: [] })]
      : [],
  ];
}

export const UnlockUserAccountTask = task({
  data: z.object({}),
  appliesTo: ({ attrs }) =>
    attrs.state === "locked" || attrs.passwordLocked === true,
  form: async (context) => shown(await datesBack(context)),
  ok: async (context) =>
    (await Array.fromAsync(
      await usersOf(context),
      (user) => stepsToUnlock(context, user),
    )).flat(),
  result: async (context) => ({
    ...changed(context),
    note: await datesBack(context),
  }),
});
