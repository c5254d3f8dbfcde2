import type { UserContext } from "@tickbird/sdk";
import { readOptional } from "./accounts.ts";
import { siteDefaults } from "./home.ts";

export const NO_LOGIN = "/usr/sbin/nologin";
const RESTRICTED =
  /\/(r(ba|k|mk|z|s)?sh\d*|git-shell|lshell|rush|scponly|(internal-)?sftp(-server)?)$/;

export function barsLogin(shell: string): boolean {
  return /\/(nologin|false)$/.test(shell);
}

/** The shells that an account can sign in with. */
export async function loginShells(context: UserContext): Promise<string[]> {
  const listed =
    (await readOptional(context, "/etc/shells")).match(/^\/[^\s#]+/gm) ??
      ["/bin/sh"];
  return [...new Set(listed)].filter((shell) => !barsLogin(shell));
}

/** The same without those that confine their user, although /etc/shells may list them. */
export async function unrestrictedShells(
  context: UserContext,
): Promise<string[]> {
  return (await loginShells(context)).filter((shell) =>
    !RESTRICTED.test(shell)
  );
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
