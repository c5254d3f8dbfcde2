import { action, definePlugin, z } from "@tickbird/sdk";
import { PluginCategory, PLUGINS } from "./category/plugin.ts";
import { ApprovePluginTask, RevokePluginTask } from "./task/approval.ts";

export { PluginRenderers } from "./category/renderers.ts";

const list = action({
  summary: "Lists the plugins, each as pending, approved or broken.",
  input: z.object({}),
  handle: async (_, { categories }) => ({
    plugins: (await categories.list(PLUGINS))
      .map(({ attrs: { name, state, reason, version, status } }) => ({
        name,
        state,
        reason,
        version,
        status,
      })),
  }),
});

export default definePlugin({
  categories: { PluginCategory },
  tasks: { ApprovePluginTask, RevokePluginTask },
  classes: { "sysadm/plugins": { list } },
});
