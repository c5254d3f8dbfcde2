import { definePlugin } from "@tickbird/sdk";
import { KeyCategory } from "./category/key.ts";
import { TokenCategory } from "./category/token.ts";
import { settings } from "./settings.ts";
import { RegisterKeyTask, RevokeKeyTask } from "./task/keys.ts";
import { MakeTokenTask, RevokeTokenTask } from "./task/tokens.ts";

export default definePlugin({
  categories: { KeyCategory, TokenCategory },
  tasks: { RegisterKeyTask, RevokeKeyTask, MakeTokenTask, RevokeTokenTask },
  classes: { "rpc/settings": settings, "sysadm/settings": settings },
});
