import { definePlugin } from "@tickbird/sdk";
import { GrantCategory } from "./category/grant.ts";
import { GrantPrivilegeTask, RevokeGrantTask } from "./task/grant.ts";

export default definePlugin({
  categories: { GrantCategory },
  tasks: { GrantPrivilegeTask, RevokeGrantTask },
});
