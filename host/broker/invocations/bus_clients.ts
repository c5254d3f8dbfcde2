// The system bus hangs up on a uid that has no account, and a plugin's own uid has none.
import { accountByName } from "../identities/name_service.ts";

/**
 * The tools that ask the system's services over that bus. General clients such as `busctl` are left
 * out, because their arguments can name another program to run.
 */
const BUS_CLIENT =
  /^(\/usr)?\/bin\/((system|login|hostname|timedate|locale|resolve|network)ctl|nmcli|firewall-cmd)$/;

/** The uid for a query without privileges: the plugin's own, or `nobody`'s if the program needs the bus. */
export async function powerlessUid(
  program: string,
  pluginUid: number,
): Promise<number> {
  if (!BUS_CLIENT.test(program)) return pluginUid;
  // A `nobody` that has been given uid 0 must not be used either.
  return (await accountByName("nobody"))?.uid || pluginUid;
}
