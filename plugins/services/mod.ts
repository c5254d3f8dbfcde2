import { definePlugin } from "@tickbird/sdk";
import { UnitCategory } from "./category/unit.ts";
import { UnitFilesCategory } from "./category/unit_files.ts";
import { services } from "./protocol.ts";
import { DefineServiceTask } from "./task/define_service.ts";
import { EditOverrideTask } from "./task/edit_override.ts";
import { verifyRun } from "./task/outcome.ts";
import * as running from "./task/running.ts";
import * as unitFiles from "./task/unit_files.ts";

export { UnitRenderers } from "./category/renderers.ts";
export { UnitFilesRenderers } from "./category/unit_files.ts";

export default definePlugin({
  categories: { UnitCategory, UnitFilesCategory },
  tasks: { ...running, ...unitFiles, EditOverrideTask, DefineServiceTask },
  classes: { "sysadm/services": services },
  verifyRun,
});
