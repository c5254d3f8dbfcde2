// A paged Category is read for one person at a time, so nobody can set root searching the logs for another.
import { type Item, pagedCategory, type UserContext } from "@tickbird/sdk";
import { accountNamed } from "../system/account.ts";
import { lastSignInOf } from "../system/last_sign_in.ts";

/** People see their own sign-ins, and administrators everyone's. */
export function maySeeSignIns({ user }: UserContext, name: string): boolean {
  return user.isAdministrator || user.name === name;
}

/** The Item has no `time` if no sign-in is on record. */
export async function lastSignInItem(
  context: UserContext,
  name: string,
): Promise<Item | undefined> {
  const account = maySeeSignIns(context, name) &&
    await accountNamed(context, name);
  if (!account) return undefined;
  const { signIn, isIncomplete } = await lastSignInOf(context, account);
  const time = signIn && new Date(signIn.time).toISOString();
  return {
    selector: name,
    attrs: { user: name, ...signIn, time, isIncomplete },
  };
}

export const LastSignInCategory = pagedCategory({
  filters: { user: { type: "text" } },
  async page(
    context,
    { filters: { user = context.user.name }, before, after },
  ) {
    const item = !before && !after && await lastSignInItem(context, user);
    return item ? [item] : [];
  },
  find: lastSignInItem,
});
