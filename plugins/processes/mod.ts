import { definePlugin } from "@tickbird/sdk";
import { BusyProcessCategory } from "./category/busiest.ts";
import { ProcessCategory } from "./category/process.ts";
import { systemManager } from "./system_manager.ts";
import { ReniceProcessTask } from "./task/renice.ts";
import { SignalProcessTask } from "./task/signal.ts";

export { BusiestPanel } from "./busiest.ts";
export { ProcessRenderers } from "./category/renderers.ts";

export default definePlugin({
  categories: { ProcessCategory, BusyProcessCategory },
  tasks: { SignalProcessTask, ReniceProcessTask },
  classes: { "sysadm/systemmanager": systemManager },
});
