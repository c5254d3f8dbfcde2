import { definePlugin } from "@tickbird/sdk";
import { UnitCategory } from "./category/unit.ts";
import { services } from "./protocol.ts";
import { verifyRun } from "./task/outcome.ts";
import * as running from "./task/running.ts";
import * as unitFiles from "./task/unit_files.ts";

export { UnitRenderers } from "./category/renderers.ts";

export default definePlugin({
  categories: { UnitCategory },
  tasks: { ...running, ...unitFiles },
  classes: { "sysadm/services": services },
  verifyRun,
});
