import {
  field,
  type FormPart,
  MUST_BE_SET,
  type OperandContext,
  Problem,
  task,
  type TaskContext,
  ui,
  z,
} from "@tickbird/sdk";
import { isLocal } from "../category/user_account.ts";
import { isoDateOf, today } from "../system/days.ts";
import {
  apiKeysOf,
  maySeeApiKeys,
  namesOfKeys,
  signsInHere,
} from "./api_keys.ts";
import { checkPassword } from "./checks.ts";
import { UNSET } from "./expiry.ts";
import { Password } from "./fields.ts";
import { userOf } from "./operands.ts";
import { stepsToSetPassword } from "./own_account.ts";

const Data = z.object({
  oldPassword: field.password().optional(),
  password: Password,
  mustChange: z.boolean().default(false),
  revokeKeys: z.boolean().default(false),
});
type Data = z.output<typeof Data>;

/** An unattended browser must not be enough to take over an account. */
function asksPresent(
  { user, operands }: TaskContext<Data>,
): boolean {
  return !user.isAdministrator && operands[0]?.selector === user.name;
}

/** Like `passwd`, holds everyone but root to the minimum age of their own password. */
export async function requireOldEnough(
  context: OperandContext,
): Promise<void> {
  const { name, uid, shadow: { lastChange, minDays } } = await userOf(context);
  if (name !== context.user.name || uid === 0 || !lastChange || !minDays) {
    return;
  }
  if (today() >= lastChange + minDays) return;
  throw new Problem(
    "conflict",
    context.resources.format(
      "Error.passwordTooYoung",
      isoDateOf(lastChange + minDays),
    ),
  );
}

/** Says what a new password does to the other ways into the account, and offers to close those that stay. */
async function otherWaysIn(
  context: TaskContext<Data>,
): Promise<FormPart<Data>[]> {
  if (!await signsInHere(context)) return [];
  const { resources, user, operands } = context;
  const name = operands[0]?.selector;
  const keys = await apiKeysOf(context);
  const say = (key: string, ...args: unknown[]): FormPart<Data> => ({
    show: ui.text(resources.format(`Password.${key}`, ...args)),
  });
  return [
    say(name === user.name ? "endsOwnSessions" : "endsSessions", name),
    ...keys.length > 0
      ? [say("keys", namesOfKeys(keys)), "revokeKeys" as const]
      : [],
  ];
}

export const SetPasswordTask = task({
  data: Data,
  // A new hash would replace the mark that locks the old one.
  appliesTo: (item) => isLocal(item) && !item.attrs.passwordLocked,
  verifyPrereqsAfterCheckPrivs: requireOldEnough,
  verifiers: {
    oldPassword: (context, { flag }) =>
      flag === MUST_BE_SET && asksPresent(context) && !context.data.oldPassword
        ? context.resources.getString("Error.presentPassword")
        : undefined,
    password: (context) => checkPassword(context, context.data.password),
    revokeKeys(context) {
      if (!context.data.revokeKeys || maySeeApiKeys(context)) return;
      throw new Problem(
        "forbidden",
        context.resources.getString("Password.othersKeys"),
      );
    },
  },
  form: async (context) => [
    ...asksPresent(context)
      ? ["oldPassword", "password"] as const
      : ["password", "mustChange"] as const,
    ...await otherWaysIn(context),
  ],
  async ok(context) {
    const { data: { mustChange, revokeKeys, ...passwords }, runPriv } = context;
    const { name } = await userOf(context);
    const keys = revokeKeys ? await apiKeysOf(context) : [];
    return [
      ...await stepsToSetPassword(context, { name, ...passwords }),
      ...mustChange ? [runPriv("setLastChange", { name, lastDay: 0 })] : [],
      // These come last, so that a password that PAM refuses costs no key.
      ...keys.map(({ fingerprint }) =>
        runPriv("revokeApiKey", { name, fingerprint })
      ),
    ];
  },
});

export const ForcePasswordChangeTask = task({
  data: z.object({}),
  appliesTo: (item) =>
    isLocal(item) && item.attrs.hasPassword !== false && !item.attrs.mustChange,
  async ok(context) {
    const { runPriv } = context;
    const { name, shadow } = await userOf(context);
    const undo = runPriv("setLastChange", {
      name,
      lastDay: shadow.lastChange ?? UNSET,
    });
    return [runPriv("setLastChange", { name, lastDay: 0 }, { undo })];
  },
});
