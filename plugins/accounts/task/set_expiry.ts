import { task, z } from "@tickbird/sdk";
import { isLocal, USERS } from "../category/user_account.ts";
import type { ShadowEntry } from "../system/account_files.ts";
import {
  checkExpiry,
  expiryOf,
  expirySteps,
  pastExpiry,
  UNSET,
} from "./expiry.ts";
import { DayOrNone } from "./fields.ts";
import { selectorsOf, userOf } from "./operands.ts";
import { shown } from "./warnings.ts";

const AGES = ["maxDays", "warnDays", "minDays", "inactiveDays"] as const;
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
