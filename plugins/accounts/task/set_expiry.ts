import {
  type OperandContext,
  Problem,
  type RunPriv,
  type Step,
  task,
  type UserContext,
  z,
} from "@tickbird/sdk";
import { isLocal, passwordExpiryOf, USERS } from "../category/user_account.ts";
import type { ShadowEntry } from "../system/account_files.ts";
import { LOCK_DAY } from "../system/accounts.ts";
import { dayOf, isoDateOf, today } from "../system/days.ts";
import { requireOthers } from "./checks.ts";
import { DayOrNone } from "./fields.ts";
import { ageingUntil } from "./new_user.ts";
import { type Operand, selectorsOf, userOf } from "./operands.ts";
import { shown } from "./warnings.ts";

/** What `chage` takes for an empty field. */
export const UNSET = -1;
const AGES = ["maxDays", "warnDays", "minDays", "inactiveDays"] as const;

export const expiryOf = ({ shadow: { expires } }: Operand): string =>
  expires ? isoDateOf(expires) : "";

export async function checkExpiry(
  context: OperandContext,
  date: string | undefined,
): Promise<void> {
  const user = await userOf(context);
  if (date === undefined || date === expiryOf(user)) return;
  // A lock is kept in the same field, which must not be a way round the privilege to unlock.
  if (user.shadow.expires === LOCK_DAY) {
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

const Days = z.int().min(0).max(99999).optional();

export const SetExpiryTask = task({
  data: z.object({
    expires: DayOrNone,
    maxDays: Days,
    warnDays: Days,
    minDays: Days,
    inactiveDays: Days,
  }),
  prefills: ["expires", ...AGES],
  appliesTo: (item) => isLocal(item) && item.attrs.state !== "locked",
  verifiers: {
    expires: (context) => checkExpiry(context, context.data.expires),
  },
  async setOperands(context) {
    const user = await userOf(context);
    context.data.expires = expiryOf(user);
    for (const age of AGES) context.data[age] = user.shadow[age];
  },
  form: (
    context,
  ) => ["expires", ...shown(pastExpiry(context, context.data.expires)), {
    section: "ageing",
    parts: AGES,
  }],
  async ok(context) {
    const { data, runPriv } = context;
    const user = await userOf(context);
    const changed = AGES.filter((age) => data[age] !== user.shadow[age]);
    const setTo = (
      values: Partial<ShadowEntry>,
    ): Record<string, string | number> => (
      {
        name: user.name,
        ...Object.fromEntries(
          changed.map((age) => [age, values[age] ?? UNSET]),
        ),
      }
    );
    const { expires, ...ages } = data;
    const undo = runPriv("setAgeing", setTo(user.shadow));
    return [
      ...expirySteps(runPriv, user, expires),
      ...changed.length > 0
        ? [runPriv("setAgeing", setTo(ages), { undo })]
        : [],
    ];
  },
  result: (context) => ({
    category: USERS,
    selectors: selectorsOf(context),
    note: pastExpiry(context, context.data.expires),
  }),
});
