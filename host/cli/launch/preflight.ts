import { existsSync } from "node:fs";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { placesOnPath } from "../../broker/programs/own_session.ts";
import {
  type Account,
  accountByName,
} from "../../broker/identities/name_service.ts";

/** The tools that the host itself runs, and the Debian package of each. */
const TOOLS = {
  setpriv: "util-linux",
  setsid: "util-linux",
  prlimit: "util-linux",
  getent: "libc-bin",
  id: "coreutils",
};

/** Throws if Tickbird cannot run here at all. */
export function checkMachine(os: string = Deno.build.os): void {
  if (os !== "linux") {
    throw new Problem(
      "unavailable",
      `Tickbird administers Linux, and this system is ${os}`,
    );
  }
  const [missing] = missingTools();
  if (missing) {
    throw new Problem(
      "unavailable",
      `${missing.tool} is missing; install the package ${missing.packageName}`,
    );
  }
}

export function missingTools(): { tool: string; packageName: string }[] {
  return Object.entries(TOOLS)
    .filter(([tool]) => !placesOnPath(tool).some((path) => existsSync(path)))
    .map(([tool, packageName]) => ({ tool, packageName }));
}

/** The account that `--front-user` names, if the front can run as it. */
export async function frontAccount(name: string): Promise<Account> {
  const refuse = (reason: string): Problem =>
    new Problem("invalid", `--front-user: ${reason}`);
  const account = await accountByName(name);
  if (!account) throw refuse(`there is no account ${name}`);
  if (account.uid === 0 || account.gid === 0) {
    throw refuse(
      `${name} has root's uid or group, which the web server may not`,
    );
  }
  if (Deno.uid() !== 0) throw refuse(`only root can run a process as ${name}`);
  return account;
}
