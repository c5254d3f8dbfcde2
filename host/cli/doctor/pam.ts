import { existsSync } from "node:fs";
import { userInfo } from "node:os";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { askPamAbout, pamService } from "../../broker/sessions/pam.ts";
import type { Stage } from "../../broker/confinement/stage.ts";
import { type Diagnosis, failed, ok, warning } from "./diagnosis.ts";

/** Has PAM judge the caller's own account. No password is tried, so no failure is counted. */
export async function checkPam({ pamHelper }: Stage): Promise<Diagnosis[]> {
  const service = pamService();
  const file = `/etc/pam.d/${service}`;
  const { username } = userInfo();
  try {
    const { outcome } = await askPamAbout(pamHelper, {
      username,
      address: "localhost",
    });
    if (outcome === "denied") {
      return [failed(
        `the service ${service} refuses the account ${username}`,
        `Check the account lines of ${file}, and that their modules are installed.`,
      )];
    }
  } catch (error) {
    return [failed(
      Problem.from(error).message,
      "Install the packages libpam0g and libpam-modules.",
    )];
  }
  if (!existsSync(file) && !existsSync(`/usr/lib/pam.d/${service}`)) {
    return [warning(
      "there is no service tickbird or login, so the rules of other apply",
      "Write /etc/pam.d/tickbird, with this system's usual auth, account and password lines.",
    )];
  }
  return [
    Deno.uid() === 0
      ? ok(`the service ${service} admits the account ${username}`)
      : warning(
        `without root, only the password of ${username} can be checked`,
        "Run the server, and this check, with sudo.",
      ),
  ];
}
