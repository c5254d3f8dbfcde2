// Readings that pages take every second or two, and that would cost too much as programs.
import { UserNames } from "../identities/user_names.ts";
import { readKernelFiles } from "../os/kernel_files.ts";
import { ProcessTable } from "../os/process_table.ts";
import type { Plugins } from "../plugin_store/plugins.ts";
import type { BuiltInGroup } from "./built_in.ts";

export function kernelBuiltIns(
  { plugins }: { plugins: Plugins },
): BuiltInGroup {
  const table = new ProcessTable();
  const userNames = new UserNames();

  async function processes(): Promise<unknown> {
    const entries = await table.read();
    const files = readKernelFiles(["/proc/uptime"]);
    const uids = [...new Set(entries.map(({ uid }) => uid))];
    const names = await userNames.of(
      uids.filter((uid) => !plugins.runningAs(uid)),
    );
    return {
      uptime: parseFloat(files["/proc/uptime"] ?? ""),
      processes: entries,
      owners: Object.fromEntries(uids.map((uid) => [uid, {
        account: names.get(uid),
        plugin: plugins.runningAs(uid),
        isFront: plugins.frontId === uid,
      }])),
    };
  }

  return {
    queries: {
      "tickbird:kernel": { run: readKernelFiles },
      "tickbird:processes": { run: processes },
    },
    commands: {},
  };
}
