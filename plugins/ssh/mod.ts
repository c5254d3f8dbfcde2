import { definePlugin } from "@tickbird/sdk";
import { SshSettingCategory } from "./category/setting.ts";
import { ConfigureSshServerTask } from "./task/configure.ts";
import { verifyRun } from "./task/outcome.ts";

export default definePlugin({
  categories: { SshSettingCategory },
  tasks: { ConfigureSshServerTask },
  verifyRun,
});
