import { definePlugin, z } from "@tickbird/sdk";
import {
  ClusterCategory,
  PolicyCategory,
  ResourceCategory,
  ResourceGroupCategory,
} from "./category/cluster.ts";
import { RhinoExampleCategory } from "./category/rhino_example.ts";
import { DefineExampleTask } from "./task/define_example.ts";
import {
  DeleteExampleTask,
  SelfTestTask,
  SetAccessTask,
} from "./task/operate.ts";

export * from "./category/cluster_renderers.ts";
export { RhinoExampleCategoryRenderers } from "./category/rhino_example.ts";
export * from "./task_manager.ts";

export default definePlugin({
  categories: {
    RhinoExampleCategory,
    ClusterCategory,
    ResourceGroupCategory,
    ResourceCategory,
    PolicyCategory,
  },
  tasks: { DefineExampleTask, SetAccessTask, SelfTestTask, DeleteExampleTask },
  products: { "org.example.frozen": z.object({ site: z.string().min(1) }) },
});
