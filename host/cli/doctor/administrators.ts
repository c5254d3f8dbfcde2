import { AdminGroups } from "../../broker/identities/admin_groups.ts";
import { lookUp, toAccount } from "../../broker/identities/name_service.ts";
import { capture } from "../../broker/programs/execute.ts";
import { type Diagnosis, ok, warning } from "./diagnosis.ts";

/** Lists who can sign in as an administrator, and the usual groups that do not count here. */
export async function checkAdministrators(
  setting: readonly string[],
): Promise<Diagnosis[]> {
  const groups = new AdminGroups(setting);
  const { stdout } = await capture({ argv: ["getent", "passwd"] });
  const users = stdout.trim().split("\n").map((line) =>
    toAccount(line.split(":"))
  );
  const roots = users.filter(({ uid }) => uid === 0).map(({ name }) => name);
  const found = [ok(`by uid 0: ${roots.join(", ")}`)];
  for (const group of groups.candidates) {
    const [[, , gid, listed = ""] = []] = await lookUp("group", group);
    const members = [
      ...new Set([
        ...listed.split(",").filter(Boolean),
        ...users.filter((user) => `${user.gid}` === gid).map(({ name }) =>
          name
        ),
      ]),
    ].sort().join(", ");
    if (gid === undefined) {
      if (setting.length > 0) {
        found.push(
          warning(
            `there is no group ${group}`,
            "Make it, or correct admin-group.",
          ),
        );
      }
    } else if (groups.current().includes(group)) {
      found.push(ok(`by the group ${group}: ${members || "nobody"}`));
    } else if (members) {
      found.push(warning(
        `the group ${group} (${members}) does not count, since this machine does not let it act as root`,
        "If they should be administrators, name each group that counts with admin-group.",
      ));
    }
  }
  return found;
}
