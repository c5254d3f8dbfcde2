// The rules of chsh, chfn and passwd, which hold for people who change their own accounts. The
// tools that root runs for them apply none of these.
import {
  Problem,
  type RunPriv,
  type Step,
  type UserContext,
} from "@tickbird/sdk";
import type { PasswdEntry } from "../system/account_files.ts";
import { accountsFor } from "../system/accounts.ts";
import { passwordRules } from "../system/password_rules.ts";
import { hasFailures } from "../system/records.ts";
import { unrestrictedShells } from "../system/shells.ts";
import { refusal } from "./safeguards.ts";

/** The letters by which `CHFN_RESTRICT` names the parts of a comment, in their order. */
const COMMENT_PARTS = ["f", "r", "w", "h"];
const OLD_SPELLINGS = new Map([["yes", "rwh"], ["no", "frwh"]]);

/** An administrator could do anything to their own account with sudo, so no such rule binds them. */
export function isOwnLimited({ user }: UserContext, name: string): boolean {
  return !user.isAdministrator && user.name === name;
}

export async function hasRestrictedShell(
  context: UserContext,
  { shell }: PasswdEntry,
): Promise<boolean> {
  return !(await unrestrictedShells(context)).includes(shell || "/bin/sh");
}

export async function requireOwnShell(
  context: UserContext,
  { user, shell }: { user: PasswdEntry; shell: string },
): Promise<void> {
  if (await hasRestrictedShell(context, user)) {
    throw refusal(context, "shell.restricted", user.shell);
  }
  // There would be no way back from it.
  if (await hasRestrictedShell(context, { ...user, shell })) {
    throw refusal(context, "shell.restricting", shell);
  }
}

/** The letters of the parts of their comment that people may change. */
export async function ownCommentParts(context: UserContext): Promise<string[]> {
  const setting = (await accountsFor(context)).settings.get("CHFN_RESTRICT");
  const letters = OLD_SPELLINGS.get(setting ?? "") ?? setting ?? "";
  return COMMENT_PARTS.filter((letter) => letters.includes(letter));
}

export async function requireOwnComment(
  context: UserContext,
  { user, comment }: { user: PasswdEntry; comment: string },
): Promise<void> {
  const allowed = await ownCommentParts(context);
  const [before, after] = [user.comment.split(","), comment.split(",")];
  for (let at = 0; at < Math.max(before.length, after.length); at++) {
    const part = after[at] ?? "";
    if (part === (before[at] ?? "")) continue;
    const letter = COMMENT_PARTS[at] ?? "other";
    if (!allowed.includes(letter)) throw refusal(context, `comment.${letter}`);
    // PAM reads settings such as umask=0 from any part of the comment.
    if (part.includes("=")) throw refusal(context, "comment.setting");
  }
}

export interface PasswordChange {
  readonly name: string;
  readonly password: string;
  readonly oldPassword?: string;
}

/** `passwd` needs the present password. Without it, only a least length can be checked here. */
export async function requireOwnPassword(
  context: UserContext,
  { password, oldPassword }: PasswordChange,
): Promise<void> {
  if (oldPassword) return;
  const { resources } = context;
  const { needPasswd, minLength } = await passwordRules(context);
  if (needPasswd) {
    throw new Problem("forbidden", resources.getString("Error.passwordRules"), {
      field: "oldPassword",
    });
  }
  if (password.length < minLength) {
    throw new Problem(
      "invalid",
      resources.format("Error.passwordTooShort", minLength),
    );
  }
}

/**
 * `changeOwnPassword` runs `passwd` with the person's real uid, as their own shell would. It offers
 * the new password for each of PAM's tries, and drops the greeting, so that PAM's objection is among
 * the last lines that it prints. `formerName` is the account's name when the plan is made.
 */
export async function stepsToSetPassword(
  context: UserContext & { readonly runPriv: RunPriv },
  { formerName, ...change }: PasswordChange & { formerName?: string },
): Promise<Step[]> {
  const { runPriv } = context;
  const { name, oldPassword } = change;
  if (isOwnLimited(context, name)) {
    return [runPriv(oldPassword ? "changeOwnPassword" : "setPassword", change)];
  }
  // Whoever has forgotten their password has often tried until they were shut out.
  return [
    runPriv("setPassword", change),
    ...await hasFailures(context, formerName ?? name)
      ? [runPriv("forgetFailuresAtReset", { name })]
      : [],
  ];
}
