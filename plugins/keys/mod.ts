import { definePlugin } from "@tickbird/sdk";
import { KeyCategory } from "./category/key.ts";
import { settings } from "./settings.ts";
import { RegisterKeyTask, RevokeKeyTask } from "./task/keys.ts";

export default definePlugin({
  categories: { KeyCategory },
  tasks: { RegisterKeyTask, RevokeKeyTask },
  classes: { "rpc/settings": settings, "sysadm/settings": settings },
});
