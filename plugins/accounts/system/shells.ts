import type { UserContext } from "@tickbird/sdk";
import { readOptional } from "./accounts.ts";
import { siteDefaults } from "./home.ts";

export const NO_LOGIN = "/usr/sbin/nologin";

export function barsLogin(shell: string): boolean {
  return /\/(nologin|false)$/.test(shell);
}

/** The shells that people may choose for themselves. */
export async function loginShells(context: UserContext): Promise<string[]> {
  const listed =
    (await readOptional(context, "/etc/shells")).match(/^\/[^\s#]+/gm) ??
      ["/bin/sh"];
  return [...new Set(listed)].filter((shell) => !barsLogin(shell));
}

/** The site's choice. Debian ships `/bin/sh` there, meaning it for system accounts, so that gives bash. */
export async function defaultShell(
  context: UserContext,
): Promise<string | undefined> {
  const [{ shell }, shells] = await Promise.all([
    siteDefaults(context),
    loginShells(context),
  ]);
  if (shell && shell !== "/bin/sh") return shell;
  return shells.find((path) => path.endsWith("/bash")) ?? shell;
}
